#include "storage/files/blob_store.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Long enough that the ranges of one video, or the chunks of one transfer, share one reading of the file.
constexpr std::chrono::minutes verified_for{10};

// 0 when there is no such file.
std::int64_t change_time_of(const Path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return 0;
  return std::int64_t{status.st_ctim.tv_sec} * 1'000'000'000 + status.st_ctim.tv_nsec + 1;
}

bool reads_as(const File& file, const Hash& sha256) {
  try {
    return blob_of(file).sha256 == sha256;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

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

bool BlobStore::has_sound(const Hash& sha256) const {
  const std::int64_t change_time = change_time_of(path_of(sha256));
  {
    const std::lock_guard lock{verified_mutex_};
    const auto found = verified_.find(sha256);
    if (found != verified_.end() && found->second.change_time == change_time &&
        std::chrono::steady_clock::now() - found->second.when < verified_for)
      return true;
  }
  return verify(sha256);
}

bool BlobStore::verify(const Hash& sha256) const {
  const Path path = path_of(sha256);
  if (const std::int64_t change_time = change_time_of(path); change_time != 0) {
    const File file = File::open(path);
    ::posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
    if (reads_as(file, sha256)) {
      remember_sound(sha256, change_time);
      return true;
    }
    const std::lock_guard lock{verified_mutex_};
    verified_.erase(sha256);
    // Unless another thread has set it aside, or a sound copy has taken its place. It may be the only copy, and of use
    // to a person. It stays in its folder, since a new one could not be made on a full disk.
    if (change_time_of(path) == change_time) move_file(path, path.string() + ".damaged");
  }
  if (damage_ != nullptr) damage_->note_file(sha256);
  return false;
}

void BlobStore::remember_sound(const Hash& sha256, std::int64_t change_time) const {
  constexpr std::size_t most_remembered = 1000;
  const std::lock_guard lock{verified_mutex_};
  if (verified_.size() >= most_remembered) verified_.clear();
  verified_[sha256] = {std::chrono::steady_clock::now(), change_time};
}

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
