#pragma once

#include <optional>

#include "storage/base/file.hpp"

// As much of POSIX tar as a backup needs: ordinary files with short names. Any tar program can open the result.
namespace xics {

void write_tar_member(const ByteSink& sink, const std::string& name, std::uint64_t size, const ByteSource& content);
void write_tar_end(const ByteSink& sink);

class TarReader {
 public:
  struct Member {
    std::string name;
    std::uint64_t size;
    ByteSource content;
  };
  // The file must outlive the reader and its members.
  explicit TarReader(const File& file) : file_{file} {}
  // Nothing at the end. Throws where the file is cut short or is not tar.
  std::optional<Member> next();

 private:
  const File& file_;
  std::uint64_t offset_ = 0;
};

}  // namespace xics
