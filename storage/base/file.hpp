#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace xics {

using Path = std::filesystem::path;
// Takes the next piece of a stream.
using ByteSink = std::function<void(std::string_view)>;
// Fills the buffer with the next piece of a stream, and returns its size: 0 at the end.
using ByteSource = std::function<std::size_t(char* buffer, std::size_t capacity)>;

// An open file. Every failure throws an Error that names it.
class File {
 public:
  static File open(const Path& path);
  // Made readable by its owner alone if it is new.
  static File append_to(const Path& path);

  File(int descriptor, Path path) : descriptor_{descriptor}, path_{std::move(path)} {}
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  // Shorter than asked only at the end of the file.
  [[nodiscard]] std::string read_at(std::uint64_t offset, std::size_t size) const;
  std::size_t read_into(char* buffer, std::size_t size, std::uint64_t offset) const;
  // From the start. The file must outlive the source.
  [[nodiscard]] ByteSource source() const;
  void write(std::string_view bytes) const;
  void sync() const;
  [[nodiscard]] std::uint64_t size() const;
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const Path& path() const { return path_; }

 private:
  int descriptor_;
  Path path_;
};

// A private file under a random name, removed on destruction unless it was kept.
class TempFile : public File {
 public:
  explicit TempFile(const Path& folder);
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;
  ~TempFile();

  // After a power cut, `target` is either what it was or all of this file.
  void keep_as(const Path& target) const;
};

// A private folder under a random name, removed with all that is in it on destruction.
class TempFolder {
 public:
  explicit TempFolder(const Path& parent);
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  [[nodiscard]] const Path& path() const { return path_; }
  // A new file in it, open for writing.
  [[nodiscard]] File create(const std::string& name) const { return File::append_to(path_ / name); }
  void put(const std::string& name, const ByteSource& content) const;

 private:
  Path path_;
};

void copy_stream(const ByteSource& source, const ByteSink& sink);
// The bytes must outlive the source.
ByteSource source_of(std::string_view bytes);

std::string read_file(const Path& path);
// Whole or not at all, and readable by its owner alone.
void write_file(const Path& path, std::string_view bytes);
// Renames, and makes the new name survive a power cut.
void move_file(const Path& from, const Path& to);
void make_folder(const Path& folder);
// Sorted, without hidden ones. None when there is no such folder.
std::vector<Path> files_in(const Path& folder, std::string_view extension);
Path folder_of(const Path& file);
std::uint64_t free_disk_bytes(const Path& folder);

}  // namespace xics
