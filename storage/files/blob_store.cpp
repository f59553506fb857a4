#include "storage/files/blob_store.hpp"

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

Blob blob_of(const File& file) {
  Sha256 hasher;
  copy_stream(file.source(), [&](std::string_view piece) { hasher.add(piece); });
  return {hasher.finish(), file.size()};
}

Path BlobStore::path_of(const Hash& sha256) const {
  const std::string name = to_hex(view_of(sha256));
  return folder_ / name.substr(0, 2) / name;
}

Path BlobStore::partial_path(const Hash& sha256) const { return partial_folder() / to_hex(view_of(sha256)); }

bool BlobStore::has(const Hash& sha256) const { return std::filesystem::exists(path_of(sha256)); }

std::uint64_t BlobStore::received(const Blob& blob) const {
  if (has(blob.sha256)) return blob.size;
  std::error_code absent;
  const std::uint64_t size = std::filesystem::file_size(partial_path(blob.sha256), absent);
  return absent ? 0 : std::min(size, blob.size);
}

void BlobStore::check_room(std::uint64_t size) const {
  if (size > limits::attachment_bytes)
    fail(Errc::too_large, "the file has {}; an attachment can have {}", byte_size(size),
         byte_size(limits::attachment_bytes));
  const std::uint64_t free = free_disk_bytes(folder_of(folder_));
  if (free < size + limits::disk_reserve_bytes)
    fail(Errc::disk_full, "the disk is nearly full: its last {} are kept for records, so attachments are refused",
         byte_size(free));
}

Blob BlobStore::add(const TempFile& file) const {
  const Blob blob = blob_of(file);
  make_folder(folder_of(path_of(blob.sha256)));
  file.keep_as(path_of(blob.sha256));
  return blob;
}

Blob BlobStore::add(const ByteSource& source) const {
  make_folder(partial_folder());
  const TempFile file{partial_folder()};
  copy_stream(source, [&](std::string_view piece) { file.write(piece); });
  return add(file);
}

BlobStore::Progress BlobStore::append(const Blob& blob, std::uint64_t offset, std::string_view bytes) {
  const std::lock_guard lock{appending_};
  if (has(blob.sha256)) return Progress::whole;
  check_room(bytes.size());
  make_folder(partial_folder());
  const File file = File::append_to(partial_path(blob.sha256));
  const std::uint64_t held = file.size();
  if (offset <= held && held - offset < bytes.size()) file.write(bytes.substr(static_cast<std::size_t>(held - offset)));
  if (file.size() < blob.size) return Progress::partial;
  // Parts are not synced as they come, because this check also catches what a power cut did to them.
  if (blob_of(file) != blob) {
    std::filesystem::remove(file.path());
    return Progress::corrupt;
  }
  file.sync();
  make_folder(folder_of(path_of(blob.sha256)));
  move_file(file.path(), path_of(blob.sha256));
  return Progress::whole;
}

}  // namespace xics
