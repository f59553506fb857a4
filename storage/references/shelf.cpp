#include "storage/references/shelf.hpp"

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/files/blob_store.hpp"

namespace xics {
namespace {

bool has_content(const Path& path, const Blob& blob) {
  try {
    return blob_of(File::open(path)) == blob;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

std::mutex& ReferenceShelf::changing() {
  static std::mutex mutex;
  return mutex;
}

Path ReferenceShelf::path_of(const Hash& sha256) const { return folder_ / to_hex(view_of(sha256)); }

Path ReferenceShelf::partial_path(const Hash& sha256) const { return path_of(sha256).concat(".part"); }

bool ReferenceShelf::has(const Hash& sha256) const { return std::filesystem::exists(path_of(sha256)); }

std::uint64_t ReferenceShelf::received(const Blob& blob) const {
  if (has(blob.sha256)) return blob.size;
  std::error_code absent;
  const std::uint64_t size = std::filesystem::file_size(partial_path(blob.sha256), absent);
  return absent ? 0 : std::min(size, blob.size);
}

bool ReferenceShelf::has_room_for(const Blob& blob) const {
  // Four times what attachments leave, so that no photo is refused because of a map.
  constexpr std::uint64_t kept_free = 4 * limits::disk_reserve_bytes;
  const std::uint64_t free = free_disk_bytes(folder_of(folder_));
  return blob.size - received(blob) <= free - std::min(free, kept_free);
}

void ReferenceShelf::put(const Path& file, const Hash& sha256) const {
  make_folder(folder_);
  File::open(file).sync();
  move_file(file, path_of(sha256));
  std::filesystem::remove(partial_path(sha256));
}

void ReferenceShelf::drop(const Hash& sha256) const {
  std::filesystem::remove(path_of(sha256));
  std::filesystem::remove(partial_path(sha256));
}

void ReferenceShelf::append(const Blob& blob, std::uint64_t offset, std::string_view bytes) const {
  const std::lock_guard lock{changing()};
  const std::uint64_t held = received(blob);
  if (held == blob.size || offset > held || held - offset >= bytes.size()) return;
  if (!has_room_for(blob)) fail(Errc::disk_full, "there is no room for a reference file of {}", byte_size(blob.size));
  make_folder(folder_);
  bytes.remove_prefix(static_cast<std::size_t>(held - offset));
  File::append_to(partial_path(blob.sha256))
      .write(bytes.substr(0, static_cast<std::size_t>(std::min<std::uint64_t>(bytes.size(), blob.size - held))));
}

// Parts are not synced as they come, because this check also catches what a power cut did to them.
bool ReferenceShelf::finish(const Blob& blob) const {
  const Path partial = partial_path(blob.sha256);
  const bool sound = has_content(partial, blob);
  const std::lock_guard lock{changing()};
  if (sound && std::filesystem::exists(partial)) put(partial, blob.sha256);
  std::filesystem::remove(partial);
  return has(blob.sha256);
}

bool ReferenceShelf::verify(const Blob& blob) const {
  if (!has(blob.sha256)) return false;
  if (has_content(path_of(blob.sha256), blob)) return true;
  drop(blob.sha256);
  return false;
}

}  // namespace xics
