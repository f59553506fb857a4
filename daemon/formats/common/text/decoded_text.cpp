#include "daemon/formats/common/text/decoded_text.hpp"

#include <algorithm>

#include "daemon/formats/common/text/encoding.hpp"
#include "daemon/formats/common/text/xml.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

bool is_all_utf8(const File& file) {
  const std::uint64_t size = file.size();
  for (std::uint64_t offset = 0; offset < size;) {
    std::string piece = file.read_at(offset, limits::mib);
    // So that no character is split.
    if (const auto last = std::find_if(piece.rbegin(), piece.rend(), [](unsigned char c) { return c < 0x80; });
        offset + piece.size() < size && last != piece.rend())
      piece.erase(last.base(), piece.end());
    if (piece.empty() || !is_utf8(piece)) return false;
    offset += piece.size();
  }
  return true;
}

std::unique_ptr<TempFile> decoded_text(const File& file, std::string encoding, const Path& temp_folder) {
  const std::string start = file.read_at(0, limits::kib);
  // Editors save a file again without changing what it declares, so UTF-8 and UTF-16 are left to the bytes.
  if (const std::string declared{start.starts_with("<?xml") ? xml::declared_encoding(start) : ""};
      encoding.empty() && !declared.empty() && !charset_named(declared).starts_with("UTF") && !is_all_utf8(file)) {
    if (charset_named(declared).empty())
      ask_for("encoding", "it says that it is in {}, which is not read. Save it as UTF-8, or give --encoding",
              shown(declared));
    encoding = declared;
  }
  auto plain = std::make_unique<TempFile>(temp_folder);
  decode_file(file, *plain, encoding);
  return plain;
}

}  // namespace xics
