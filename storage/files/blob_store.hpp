#pragma once

#include <mutex>

#include "storage/base/file.hpp"
#include "storage/model/attachment.hpp"

namespace xics {

// Attachment files, named by their SHA-256. A file under its own name is whole and checked. Safe on any thread.
class BlobStore {
 public:
  explicit BlobStore(Path folder) : folder_{std::move(folder)} {}

  [[nodiscard]] Path path_of(const Hash& sha256) const;
  [[nodiscard]] bool has(const Hash& sha256) const;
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

  Path folder_;
  std::mutex appending_;
};

Blob blob_of(const File& file);

}  // namespace xics
