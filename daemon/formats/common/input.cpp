#include "daemon/formats/common/input.hpp"

#include <algorithm>

#include "storage/base/text.hpp"

namespace xics {

std::vector<const ZipReader::Member*> members_ending(const ZipReader& zip, std::string_view endings) {
  std::vector<const ZipReader::Member*> found;
  for (const ZipReader::Member& member : zip.members()) {
    const std::string ending = ascii_lower(Path{member.name}.extension().string());
    const bool is_litter = Path{member.name}.filename().string().starts_with("._");
    if (!is_litter && std::ranges::count(split(endings, ' '), ending) > 0) found.push_back(&member);
  }
  return found;
}

}  // namespace xics
