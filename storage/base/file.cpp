#include "storage/base/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"

namespace xics {
namespace {

File open_with(const Path& path, int flags, std::string_view verb) {
  const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor < 0) fail_with_errno(fmt::format("{} {}", verb, path.string()));
  return File{descriptor, path};
}

}  // namespace

File File::open(const Path& path) { return open_with(path, O_RDONLY, "read"); }

File File::append_to(const Path& path) { return open_with(path, O_RDWR | O_CREAT | O_APPEND, "write"); }

File::File(File&& other) noexcept : descriptor_{std::exchange(other.descriptor_, -1)}, path_{std::move(other.path_)} {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::size_t File::read_into(char* buffer, std::size_t size, std::uint64_t offset) const {
  std::size_t filled = 0;
  while (filled < size) {
    const ssize_t count = ::pread(descriptor_, buffer + filled, size - filled, static_cast<off_t>(offset + filled));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail_with_errno("read " + path_.string());
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  return filled;
}

std::string File::read_at(std::uint64_t offset, std::size_t size) const {
  std::string bytes(size, '\0');
  bytes.resize(read_into(bytes.data(), size, offset));
  return bytes;
}

ByteSource File::source() const {
  return [this, offset = std::uint64_t{0}](char* buffer, std::size_t capacity) mutable {
    const std::size_t count = read_into(buffer, capacity, offset);
    offset += count;
    return count;
  };
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail_with_errno("write " + path_.string());
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::sync() const {
  // Some file systems on USB sticks cannot sync a folder.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_with_errno("write " + path_.string());
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail_with_errno("read " + path_.string());
  return static_cast<std::uint64_t>(status.st_size);
}

TempFile::TempFile(const Path& folder)
    : File{open_with(folder / (".xics-" + to_hex(random_bytes(8))), O_RDWR | O_CREAT | O_EXCL, "write")} {}

TempFile::~TempFile() { ::unlink(path().c_str()); }

void TempFile::keep_as(const Path& target) const {
  sync();
  move_file(path(), target);
}

TempFolder::TempFolder(const Path& parent) : path_{parent / (".xics-" + to_hex(random_bytes(8)))} {
  make_folder(path_);
}

TempFolder::~TempFolder() {
  std::error_code emptied_at_next_start;
  std::filesystem::remove_all(path_, emptied_at_next_start);
}

void TempFolder::put(const std::string& name, const ByteSource& content) const {
  const File copy = create(name);
  copy_stream(content, [&](std::string_view piece) { copy.write(piece); });
}

void copy_stream(const ByteSource& source, const ByteSink& sink) {
  std::string buffer(std::size_t{128} * 1024, '\0');
  while (const std::size_t count = source(buffer.data(), buffer.size())) sink({buffer.data(), count});
}

ByteSource source_of(std::string_view bytes) {
  return [bytes](char* buffer, std::size_t capacity) mutable {
    const std::size_t count = bytes.copy(buffer, capacity);
    bytes.remove_prefix(count);
    return count;
  };
}

std::string read_file(const Path& path) {
  std::string bytes;
  copy_stream(File::open(path).source(), [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

void write_file(const Path& path, std::string_view bytes) {
  const TempFile file{folder_of(path)};
  file.write(bytes);
  file.keep_as(path);
}

void move_file(const Path& from, const Path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) fail_with_errno("write " + to.string());
  File::open(folder_of(to)).sync();
}

void make_folder(const Path& folder) {
  std::error_code error;
  if (std::filesystem::create_directories(folder, error)) File::open(folder / "..").sync();
  errno = error.value();
  if (error) fail_with_errno("make the folder " + folder.string());
}

std::vector<Path> files_in(const Path& folder, std::string_view extension) {
  std::vector<Path> files;
  std::error_code no_folder;
  for (const auto& entry : std::filesystem::directory_iterator{folder, no_folder})
    if (entry.path().extension() == extension && !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  std::sort(files.begin(), files.end());
  return files;
}

Path folder_of(const Path& file) { return file.has_parent_path() ? file.parent_path() : Path{"."}; }

std::uint64_t free_disk_bytes(const Path& folder) {
  std::error_code unknown_counts_as_plenty;
  return std::filesystem::space(folder, unknown_counts_as_plenty).available;
}

}  // namespace xics
