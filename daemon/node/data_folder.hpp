#pragma once

#include "storage/base/file.hpp"
#include "sync/secure/keys.hpp"

namespace xics {

// Where a node keeps everything. docs/developers/storage.md lists what is in it.
class DataFolder {
 public:
  // Throws, saying what to do, unless a node has been made there.
  explicit DataFolder(Path path);
  // Throws if it holds a node already.
  static void check_unused(const Path& path);
  // Makes the folder if need be, for its owner alone.
  static void prepare(const Path& path);
  static DataFolder create(const Path& path, const Identity& identity);

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Path config_file() const { return path_ / "xics.toml"; }
  // For uploads and exports under way. Emptied at each start.
  [[nodiscard]] Path temp_folder() const { return path_ / "tmp"; }
  // The same, or the system's while this disk is nearly full: for files that are made only to be read out.
  [[nodiscard]] Path scratch_folder() const;
  [[nodiscard]] Path damaged_folder() const { return path_ / "damaged"; }
  // Short however long the folder's path is, since a socket's address has room for about 100 bytes.
  [[nodiscard]] std::string socket_address() const;
  [[nodiscard]] Identity identity() const;

  // Only the process that holds the lock may open the store. It is held until the result is destroyed.
  [[nodiscard]] std::optional<File> try_lock() const { return try_lock(path_); }
  static std::optional<File> try_lock(const Path& path);

 private:
  Path path_;
  std::shared_ptr<File> opened_;
};

// While it lasts, root acts as the folder's owner, so that `sudo xics …` leaves no file there that the daemon cannot
// use.
class OwnerRights {
 public:
  explicit OwnerRights(const Path& folder);
  OwnerRights(const OwnerRights&) = delete;
  OwnerRights& operator=(const OwnerRights&) = delete;
  ~OwnerRights();

 private:
  std::optional<unsigned> earlier_group_;
};

Fleet load_fleet(const Path& file);
// Refuses to replace a file.
Fleet create_fleet(const Path& file);

}  // namespace xics
