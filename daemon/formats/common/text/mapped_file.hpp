#pragma once

#include "storage/base/file.hpp"

namespace xics {

// A file's bytes in memory, which outlast the file. Only for the node's own temporary files: one that shrank would
// crash.
class MappedFile {
 public:
  explicit MappedFile(const File& file);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  std::string_view bytes_;
};

}  // namespace xics
