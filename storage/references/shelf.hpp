#pragma once

#include <mutex>

#include "storage/base/file.hpp"
#include "storage/model/attachment.hpp"

namespace xics {

// The bytes of reference files, in `references/`, named by their SHA-256. They are kept apart from attachments because
// they can be removed, have no size limit and stay out of backups. Safe on any thread.
class ReferenceShelf {
 public:
  explicit ReferenceShelf(const Path& data_folder) : folder_{data_folder / "references"} {}

  // Hold it while a file comes or goes together with its entry in the list.
  static std::mutex& changing();

  [[nodiscard]] Path path_of(const Hash& sha256) const;
  [[nodiscard]] bool has(const Hash& sha256) const;
  // How much is here: all of it, or what a transfer has brought so far.
  [[nodiscard]] std::uint64_t received(const Blob& blob) const;
  // Whether the rest of it would leave room for records and attachments.
  [[nodiscard]] bool has_room_for(const Blob& blob) const;

  void put(const Path& file, const Hash& sha256) const;
  // With any part of it.
  void drop(const Hash& sha256) const;

  // Continues a transfer, from whichever peer or stick. Bytes already here are skipped, and bytes after a gap are
  // ignored. Throws Errc::disk_full.
  void append(const Blob& blob, std::uint64_t offset, std::string_view bytes) const;
  // Once all is received: keeps the file if it has its hash, and otherwise discards it. It reads all of it.
  [[nodiscard]] bool finish(const Blob& blob) const;
  // Reads all of a file that is here, and drops it unless it has its hash. Returns whether it is still here.
  [[nodiscard]] bool verify(const Blob& blob) const;

 private:
  [[nodiscard]] Path partial_path(const Hash& sha256) const;
  Path folder_;
};

}  // namespace xics
