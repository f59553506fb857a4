#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "storage/base/file.hpp"

struct zip;
struct zip_source;

namespace xics {

// Members are only ever read by number or name, and their names never become paths.
class ZipReader {
 public:
  struct Member {
    std::string name;
    std::uint64_t size;
    std::uint64_t index;
  };

  // Both throw for what is not a whole ZIP, or is past the limits. The file or bytes must outlive the reader.
  explicit ZipReader(const File& file);
  explicit ZipReader(std::string_view bytes);
  ZipReader(const ZipReader&) = delete;
  ZipReader& operator=(const ZipReader&) = delete;
  ~ZipReader();

  // Without folders.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] const Member* find(std::string_view name) const;
  // The source throws if the member is damaged. The reader must outlive it.
  [[nodiscard]] ByteSource open(const Member& member) const;
  [[nodiscard]] std::string read(const Member& member, std::uint64_t most_bytes) const;

 private:
  void list_members(zip_source* source);
  zip* archive_ = nullptr;
  std::vector<Member> members_;
};

// The same members always give the same bytes.
class ZipWriter {
 public:
  enum class Packing : bool { stored, deflated };

  void add(std::string name, std::string bytes, Packing packing);
  // The file must last until the ZIP is written.
  void add_file(std::string name, Path file, Packing packing);

  [[nodiscard]] std::string to_bytes() const;
  // Replaces the file.
  void write_to(const Path& file) const;

 private:
  struct Pending {
    std::string name;
    std::string bytes;
    Path file;
    Packing packing;
  };
  void fill_and_close(zip* archive) const;
  std::deque<Pending> members_;
};

}  // namespace xics
