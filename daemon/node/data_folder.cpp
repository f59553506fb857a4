#include "daemon/node/data_folder.hpp"

#include <sys/file.h>
#include <unistd.h>

#include "storage/base/error.hpp"
#include "storage/db/schema.hpp"
#include "storage/db/store.hpp"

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

}  // namespace

DataFolder::DataFolder(Path path) : path_{std::move(path)} {
  if (::access(key_file(path_).c_str(), R_OK) != 0) {
    if (errno == EACCES) fail_with_errno(fmt::format("use {} as this user", path_.string()));
    fail(Errc::not_found, "{0} holds no node. Make one with: xics init --data {0} --name NAME", path_.string());
  }
  opened_ = std::make_shared<File>(File::open(path_));
}

void DataFolder::check_unused(const Path& path) {
  if (std::error_code unreadable; std::filesystem::exists(key_file(path), unreadable))
    fail(Errc::conflict, "{} already holds a node. Nothing changed", path.string());
}

DataFolder DataFolder::create(const Path& path, const Identity& identity) {
  check_unused(path);
  make_folder(path);
  std::error_code not_ours_to_change;
  std::filesystem::permissions(path, std::filesystem::perms::owner_all, not_ours_to_change);
  // A database that is there already is kept: that is how a box gets a new key. The key comes last and marks the end.
  if (!std::filesystem::exists(Store::database_file(path)))
    create_database(Store::database_file(path), SpatialMetadata::with);
  write_file(key_file(path), identity.to_file());
  return DataFolder{path};
}

std::string DataFolder::socket_address() const {
  return fmt::format("/proc/self/fd/{}/xics.sock", opened_->descriptor());
}

Identity DataFolder::identity() const { return load_key_file<Identity>(key_file(path_)); }

std::optional<File> DataFolder::try_lock() const {
  File lock = File::append_to(path_ / "lock");
  if (::flock(lock.descriptor(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno != EWOULDBLOCK) fail_with_errno("lock " + path_.string());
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
