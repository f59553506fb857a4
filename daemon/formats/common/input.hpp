#pragma once

#include <span>

#include "daemon/formats/common/source.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics {

// A file as it is offered to the readers, with any gzip, ZIP round it or character set already dealt with.
struct Input {
  // A file is offered as `bytes` first, unless it is a ZIP. If no reader takes it and it is text, it is offered once
  // more as one of the last three.
  enum class Kind { zip, bytes, json, xml, text };

  Kind kind;
  // In UTF-8, for the last three kinds. It outlives the source that is made from it.
  const File& file;
  // The first few kilobytes of `bytes`, and all of `xml` and `text` but the declaration. Only for the call.
  std::string_view content{};
  // For `zip`, and only for the call.
  const ZipReader* zip = nullptr;
  // The user has asked for one of the ZIP's members that is a whole file by itself.
  bool member_is_chosen = false;
  // The members that could be chosen so, for a reader that leaves them unread to name. Only for the call.
  std::span<const ZipReader::Member* const> whole_files{};
};

// Those whose names end in one of `endings`, which are in lower case with spaces between: ".csv .tsv".
std::vector<const ZipReader::Member*> members_ending(const ZipReader& zip, std::string_view endings);

// Each member's filename or stem, after its folder where two would be the same.
std::vector<std::string> short_names_of(std::span<const ZipReader::Member* const> members, Path (Path::*part)() const);

}  // namespace xics
