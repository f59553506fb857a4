#include "daemon/node/upkeep/backup.hpp"

#include <nlohmann/json.hpp>

#include "daemon/formats/tar/tar.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/upkeep/repair.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"
#include "storage/repair/salvage.hpp"

namespace xics {
namespace {

constexpr int backup_version = 1;
constexpr const char* manifest_name = "xics-backup.json";
// The key comes last: a folder that has it is a node.
constexpr std::array main_files{"xics.sqlite", "xics.toml", "https-authority.pem", "node.key"};

std::string hash_text(const File& file) { return to_hex(view_of(blob_of(file).sha256)); }

// Removes the folder and all in it at the end.
struct Staging {
  Path path;
  ~Staging() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

Json read_manifest(TarReader& tar) {
  const auto first = tar.next();
  if (!first || first->name != manifest_name || first->size > 100'000)
    fail(Errc::invalid, "this is not a file made by `xics backup`");
  std::string text;
  copy_stream(first->content, [&](std::string_view bytes) { text += bytes; });
  Json manifest = parse_json(text, manifest_name);
  if (const Json* version = member(manifest, "version"); version == nullptr || *version != backup_version)
    fail(Errc::newer_version, "it was made by a newer xics. Upgrade this program");
  return manifest["sha256"];
}

// A member's name only ever selects among our own, and never becomes a path.
void unpack_backup(const File& backup, const Path& staging) {
  TarReader tar{backup};
  const Json hashes = read_manifest(tar);
  const BlobStore blobs{staging / "files"};
  while (const auto next = tar.next()) {
    const auto* known = std::find(main_files.begin(), main_files.end(), next->name);
    std::string hash;
    if (known != main_files.end()) {
      const TempFile file{staging};
      copy_stream(next->content, [&](std::string_view bytes) { file.write(bytes); });
      hash = hash_text(file);
      file.keep_as(staging / *known);
    } else {
      hash = to_hex(view_of(blobs.add(next->content).sha256));
    }
    if (known != main_files.end() ? hash != text_or_empty(hashes, *known) : next->name != "files/" + hash)
      fail(Errc::invalid, "its member {} is damaged", shown(next->name));
  }
  const Identity identity = DataFolder{staging}.identity();
  // Refuses a database from a newer release, and migrates an older one.
  const Store opened{{staging, {random_value<std::uint64_t>(), identity.id(), identity.name()}}};
}

void move_attachments(const Path& from, const Path& to) {
  std::error_code none;
  const std::vector<Path> paths{std::filesystem::recursive_directory_iterator{from / "files", none}, {}};
  for (const Path& path : paths)
    if (const auto hash = hash_from_hex(path.filename().string())) {
      const Path target = BlobStore{to / "files"}.path_of(*hash);
      make_folder(folder_of(target));
      move_file(path, target);
    }
}

}  // namespace

std::uint64_t write_backup(const DataFolder& folder, const ByteSink& sink) {
  const TempFile database{folder.scratch_folder()};
  copy_database(Store::database_file(folder.path()), database.path());
  std::vector<std::pair<std::string, File>> files;
  Json manifest{{"format", "xics backup"}, {"version", backup_version}};
  for (const char* name : main_files) {
    const Path path = name == main_files[0] ? database.path() : folder.path() / name;
    if (!std::filesystem::exists(path)) continue;
    manifest["sha256"][name] = hash_text(files.emplace_back(name, File::open(path)).second);
  }
  const std::string text = json_text(manifest, 2) + '\n';
  write_tar_member(sink, manifest_name, text.size(), source_of(text));
  for (const auto& [name, file] : files) write_tar_member(sink, name, file.size(), file.source());

  // Files are in place before the database names them and go only if damaged. A restored node fetches those again.
  std::uint64_t count = 0;
  const BlobStore blobs{folder.path() / "files"};
  std::error_code none_yet;
  for (const auto& entry : std::filesystem::recursive_directory_iterator{folder.path() / "files", none_yet}) {
    const auto hash = hash_from_hex(entry.path().filename().string());
    if (!hash || entry.path() != blobs.path_of(*hash)) continue;
    const File file = File::open(entry.path());
    if (blob_of(file).sha256 != *hash) {
      log(Severity::warning, "the attachment {} does not match its hash, and is left out", entry.path().string());
      continue;
    }
    write_tar_member(sink, "files/" + entry.path().filename().string(), file.size(), file.source());
    ++count;
  }
  write_tar_end(sink);
  return count;
}

Restored restore_backup(const File& backup, const Path& folder) {
  DataFolder::prepare(folder);
  const OwnerRights rights{folder};
  const auto lock = DataFolder::try_lock(folder);
  if (!lock) fail(Errc::conflict, "{} is in use. Stop the daemon first", folder.string());
  const Staging staging{folder / "restoring"};
  std::filesystem::remove_all(staging.path);
  make_folder(staging.path);
  unpack_backup(backup, staging.path);

  Restored restored{DataFolder{staging.path}.identity().name(), std::nullopt};
  if (std::filesystem::exists(Store::database_file(folder)) || std::filesystem::exists(folder / "node.key")) {
    restored.replaced = shelve_database(folder, folder / "replaced");
    for (const char* name : main_files)
      if (std::filesystem::exists(folder / name)) move_file(folder / name, *restored.replaced / name);
  }
  move_attachments(staging.path, folder);
  for (const char* name : main_files)
    if (std::filesystem::exists(staging.path / name)) move_file(staging.path / name, folder / name);
  return restored;
}

}  // namespace xics
