#include "daemon/formats/common/text/mapped_file.hpp"

#include <sys/mman.h>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

MappedFile::MappedFile(const File& file) {
  const std::uint64_t whole = file.size();
  const auto size = static_cast<std::size_t>(whole);
  if (whole == 0) return;
  const void* start = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.descriptor(), 0);
  if (start == MAP_FAILED || size != whole)
    fail(Errc::too_large, "its {} are more than this box can read at once; split the file", byte_size(whole));
  bytes_ = {static_cast<const char*>(start), size};
}

MappedFile::~MappedFile() {
  if (!bytes_.empty()) ::munmap(const_cast<char*>(bytes_.data()), bytes_.size());
}

}  // namespace xics
