#include "daemon/node/data_folder.hpp"

#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/db/schema.hpp"
#include "storage/db/store.hpp"
#include "sync/protocol/saved_receipts.hpp"

namespace xics {
namespace {

Path key_file(const Path& folder) { return folder / "node.key"; }

template <typename Keys>
Keys load_key_file(const Path& file) {
  const std::string text = File::open(file).read_at(0, 4'000'000);
  try {
    return Keys::from_file(text);
  } catch (const Error& error) {
    throw error.at(file.string());
  }
}

void disown_old_receipts(const Path& folder, const Identity& identity) {
  const auto lock = DataFolder::try_lock(folder);
  // A daemon that is still running marks its receipts with the old fleet when it saves them.
  if (!lock) return;
  try {
    Store store{{folder, {random_value<std::uint64_t>(), identity.id(), identity.name()}}};
    disown_unmarked_receipts(store);
  } catch (const Error& error) {
    // The repair that it is due keeps no receipts.
    if (error.code() != Errc::damaged) throw;
  }
}

}  // namespace

DataFolder::DataFolder(Path path) : path_{std::move(path)} {
  if (::access(key_file(path_).c_str(), R_OK) != 0) {
    if (errno == EACCES) fail_with_errno(fmt::format("use {} as this user", path_.string()));
    fail(Errc::not_found, "{0} holds no node. Make one with: xics init --data {0} --name NAME --fleet FLEETFILE",
         path_.string());
  }
  opened_ = std::make_shared<File>(File::open(path_));
}

void DataFolder::check_unused(const Path& path) {
  if (std::error_code unreadable; std::filesystem::exists(key_file(path), unreadable))
    fail(Errc::conflict, "{} already holds a node. Nothing changed", path.string());
}

void DataFolder::prepare(const Path& path) {
  make_folder(path);
  std::error_code not_ours_to_change;
  std::filesystem::permissions(path, std::filesystem::perms::owner_all, not_ours_to_change);
}

DataFolder DataFolder::create(const Path& path, const Identity& identity) {
  check_unused(path);
  prepare(path);
  const OwnerRights rights{path};
  // A database that is there already is kept: that is how a box gets a new key. The key comes last and marks the end.
  if (!std::filesystem::exists(Store::database_file(path)))
    create_database(Store::database_file(path), SpatialMetadata::with);
  else
    disown_old_receipts(path, identity);
  write_file(key_file(path), identity.to_file());
  return DataFolder{path};
}

std::string DataFolder::socket_address() const {
  return fmt::format("/proc/self/fd/{}/xics.sock", opened_->descriptor());
}

Identity DataFolder::identity() const { return load_key_file<Identity>(key_file(path_)); }

Path DataFolder::scratch_folder() const {
  if (free_disk_bytes(path_) < 2 * limits::disk_reserve_bytes) return std::filesystem::temp_directory_path();
  make_folder(temp_folder());
  return temp_folder();
}

OwnerRights::OwnerRights(const Path& folder) {
  struct stat status {};
  if (::geteuid() != 0 || ::stat(folder.c_str(), &status) != 0 || status.st_uid == 0) return;
  earlier_group_ = ::getegid();
  if (::setegid(status.st_gid) != 0 || ::seteuid(status.st_uid) != 0)
    fail_with_errno("act as the owner of " + folder.string());
}

OwnerRights::~OwnerRights() {
  if (earlier_group_ && (::seteuid(0) != 0 || ::setegid(*earlier_group_) != 0)) std::abort();
}

std::optional<File> DataFolder::try_lock(const Path& path) {
  File lock = File::append_to(path / "lock");
  if (::flock(lock.descriptor(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno != EWOULDBLOCK) fail_with_errno("lock " + path.string());
  return std::nullopt;
}

Fleet load_fleet(const Path& file) { return load_key_file<Fleet>(file); }

Fleet create_fleet(const Path& file) {
  if (std::filesystem::exists(file))
    fail(Errc::conflict,
         "{} already exists. A fleet whose key is overwritten can enrol no more nodes, so nothing changed",
         file.string());
  Fleet fleet{random_value<Key>()};
  make_folder(folder_of(file));
  write_file(file, fleet.to_file());
  return fleet;
}

}  // namespace xics
