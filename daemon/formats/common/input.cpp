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

std::vector<std::string> short_names_of(std::span<const ZipReader::Member* const> members, Path (Path::*part)() const) {
  std::map<std::string, std::size_t> uses;
  for (const ZipReader::Member* member : members) ++uses[label_key((Path{member->name}.*part)().string())];
  std::vector<std::string> names;
  for (const ZipReader::Member* member : members) {
    const Path name = (Path{member->name}.*part)();
    const bool is_shared = uses[label_key(name.string())] > 1;
    names.push_back((is_shared ? Path{member->name}.parent_path() / name : name).string());
  }
  return names;
}

}  // namespace xics
