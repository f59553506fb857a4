#include "daemon/node/upkeep/repair.hpp"

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/db/schema.hpp"
#include "storage/repair/check.hpp"
#include "storage/repair/salvage.hpp"
#include "storage/repair/scrub.hpp"

namespace xics {
namespace {

// Numbered, because the clock may be anything.
Path numbered_folder(const Path& shelf, int number) { return shelf / std::to_string(number); }

int last_number_on(const Path& shelf) {
  std::int64_t last = 0;
  std::error_code no_shelf;
  for (const auto& entry : std::filesystem::directory_iterator{shelf, no_shelf})
    last = std::max(last, parse_integer(entry.path().filename().string()).value_or(0));
  return static_cast<int>(last);
}

void set_aside_bad_attachments(const DataFolder& folder) {
  std::vector<Path> bad;
  std::error_code none_yet;
  for (const auto& entry : std::filesystem::recursive_directory_iterator{folder.path() / "files", none_yet}) {
    const auto hash = hash_from_hex(entry.path().filename().string());
    if (hash && entry.path().parent_path().filename() != "partial" && blob_of(File::open(entry.path())).sha256 != *hash)
      bad.push_back(entry.path());
  }
  for (const Path& path : bad) {
    make_folder(folder.damaged_folder() / "files");
    move_file(path, folder.damaged_folder() / "files" / path.filename());
  }
}

// Returns whether that was enough.
bool mend_in_place(const DataFolder& folder) {
  const Path database = Store::database_file(folder.path());
  // Writing to a file whose pages are damaged could damage more.
  if (!std::filesystem::exists(database) || !check_file(database, Thoroughness::quick).empty()) return false;
  try {
    const Identity identity = folder.identity();
    Store store{{folder.path(), {random_value<std::uint64_t>(), identity.id(), identity.name()}}};
    heal(store);
    Snapshot snapshot = store.read();
    return check_tables(snapshot).empty() && store.damage().pending().structure.empty();
  } catch (const Error& error) {
    if (error.code() != Errc::damaged) throw;
    return false;
  }
}

}  // namespace

Path shelve_database(const Path& folder, const Path& shelf) {
  Path place = numbered_folder(shelf, last_number_on(shelf) + 1);
  make_folder(place);
  const std::string from = Store::database_file(folder).string();
  const std::string to = Store::database_file(place).string();
  // The log is copied first and removed last, so that neither folder ever has the database without it.
  if (std::filesystem::exists(from + "-wal")) {
    const TempFile log{place};
    copy_stream(File::open(from + "-wal").source(), [&](std::string_view bytes) { log.write(bytes); });
    log.keep_as(to + "-wal");
  }
  if (std::filesystem::exists(from)) move_file(from, to);
  for (const char* ending : {"-wal", "-shm"}) std::filesystem::remove(from + ending);
  return place;
}

std::string repair_database(const DataFolder& folder) {
  const Path database = Store::database_file(folder.path());
  if (std::filesystem::exists(database)) shelve_database(folder.path(), folder.damaged_folder());
  for (const char* ending : {"-wal", "-shm"}) std::filesystem::remove(database.string() + ending);
  const Path damaged =
      Store::database_file(numbered_folder(folder.damaged_folder(), last_number_on(folder.damaged_folder())));

  // Built apart and moved in whole, but over the same attachments.
  const Path draft = folder.temp_folder() / "repair";
  std::filesystem::remove_all(draft);
  make_folder(draft);
  std::filesystem::create_directory_symlink(std::filesystem::absolute(folder.path() / "files"), draft / "files");
  create_database(Store::database_file(draft), SpatialMetadata::with);
  std::uint64_t saved = 0;
  if (std::filesystem::exists(damaged)) {
    const Identity identity = folder.identity();
    Store store{{draft, {random_value<std::uint64_t>(), identity.id(), identity.name()}}};
    saved = salvage(damaged, store);
  }
  move_file(Store::database_file(draft), database);
  std::filesystem::remove_all(draft);
  if (!std::filesystem::exists(damaged))
    return "there was no database, so an empty one was made, which peers will fill";
  return fmt::format("the old database is kept as {}. {} could be saved from it, and peers will send any others",
                     damaged.string(), counted(saved, "edit"));
}

std::string repair_folder(const DataFolder& folder) {
  if (mend_in_place(folder))
    return "what was damaged has been rewritten or dropped, and peers will send anything that is missing";
  set_aside_bad_attachments(folder);
  return repair_database(folder);
}

}  // namespace xics
