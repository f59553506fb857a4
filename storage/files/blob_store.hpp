#pragma once

#include <chrono>
#include <map>
#include <mutex>

#include "storage/base/file.hpp"
#include "storage/model/attachment.hpp"
#include "storage/model/damage.hpp"

namespace xics {

// Attachment files, named by their SHA-256. A file under its own name was whole when it got it. Safe on any thread.
class BlobStore {
 public:
  // Files that turn out to be absent or damaged are noted in `damage`, if that is given.
  explicit BlobStore(Path folder, DamageLog* damage = nullptr) : folder_{std::move(folder)}, damage_{damage} {}

  [[nodiscard]] Path path_of(const Hash& sha256) const;
  [[nodiscard]] bool has(const Hash& sha256) const;
  // Ask this before giving out a file's bytes. It verifies the file, unless that has been done lately.
  [[nodiscard]] bool has_sound(const Hash& sha256) const;
  // Reads it from the disk, and sets it aside unless it has its hash. Returns whether it is still here.
  bool verify(const Hash& sha256) const;
  // How much is here: all of it, or what a transfer has brought so far.
  [[nodiscard]] std::uint64_t received(const Blob& blob) const;
  // Throws unless a file of this size is within the limit and leaves room for records.
  void check_room(std::uint64_t size) const;

  // Takes over the file, which must be on the same file system.
  [[nodiscard]] Blob add(const TempFile& file) const;
  [[nodiscard]] Blob add(const ByteSource& source) const;

  enum class Progress { partial, whole, corrupt };
  // Continues a transfer, from whichever peer. Bytes already here are skipped, and bytes after a gap are ignored.
  // A file that ends with the wrong hash is discarded, to be fetched again.
  Progress append(const Blob& blob, std::uint64_t offset, std::string_view bytes);

 private:
  [[nodiscard]] Path partial_path(const Hash& sha256) const;
  [[nodiscard]] Path partial_folder() const { return folder_ / "partial"; }

  struct Verified {
    std::chrono::steady_clock::time_point when;
    // Changes whenever a program writes to the file or replaces it.
    std::int64_t change_time;
  };
  void remember_sound(const Hash& sha256, std::int64_t change_time) const;

  Path folder_;
  DamageLog* damage_;
  std::mutex appending_;
  mutable std::mutex verified_mutex_;
  mutable std::map<Hash, Verified> verified_;
};

Blob blob_of(const File& file);

}  // namespace xics
