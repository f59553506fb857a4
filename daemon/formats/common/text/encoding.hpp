#pragma once

#include <vector>

#include "storage/base/file.hpp"

// Which character set a file is in. Sets go by iconv's names.
namespace xics {

constexpr const char* utf8_charset = "UTF-8";
constexpr const char* cp932_charset = "CP932";

// From what a person, a .cpg file or an XML declaration calls it. Empty for one that is not supported.
std::string charset_named(std::string_view name);
// The same for --encoding: throws, listing the names.
std::string chosen_charset(std::string_view name);

// Chooses between UTF-8, CP932 and EUC-JP by which reading is valid, and looks like Japanese. `declared` wins unless
// the bytes belie it. A piece may end within a character. Throws, asking for --encoding, when in doubt.
std::string detect_charset(const std::vector<std::string>& pieces, const std::string& declared = {});

// By its byte-order mark, or the zero bytes of UTF-16. Empty when the start of the file does not tell.
std::string marked_charset(std::string_view start);

// Writes `from` as UTF-8 without a byte-order mark. `encoding` is the user's choice, if any. Throws with the line.
void decode_file(const File& from, const File& to, const std::string& encoding);

}  // namespace xics
