#include "storage/lists/overlaps.hpp"

#include <map>
#include <utility>

#include "storage/lists/dating.hpp"

namespace xics {
namespace {

bool is_newer(const ListImport& other, const ListImport& list, const ListImport* repeated) {
  if (other.resets != list.resets) return other.resets > list.resets;
  if (is_dated_before(list, other)) return true;
  // Where the dates do not tell, the order of import does, and importing a file again is no news.
  const bool is_dated_after =
      list.dating == other.dating && list.dating != ListImport::Dating::imported && list.time > other.time;
  return repeated != nullptr && !is_dated_after && other.imported > repeated->imported;
}

}  // namespace

Overlaps::Overlaps(const std::vector<ListImport>& imports, const ListImport& list, const ListImport* repeated,
                   bool is_newest)
    : layer_{list.layer} {
  std::map<std::string, std::vector<ListImport>> by_series;
  for (const ListImport& each : imports)
    if (each.series != list.series && each.series.find("\nkey\n") != std::string::npos)
      by_series[each.series].push_back(each);
  for (const auto& [name, lists] : by_series) {
    const Series series{lists, name};
    IdSet written = series.lineage();
    written.add(series.stale());
    written_.add(written);
    if (!is_newest && is_newer(*series.newest(), list, repeated))
      newer_.push_back({*series.newest(), std::move(written)});
  }
}

std::vector<const ListImport*> Overlaps::newer_lists(Reader& reader, Uuid feature) const {
  std::vector<const ListImport*> lists;
  if (newer_.empty()) return lists;
  const IdSet revisions = reader.revision_ids(layer_, feature);
  for (const Newer& each : newer_)
    if (!revisions.common(each.written).empty()) lists.push_back(&each.list);
  return lists;
}

}  // namespace xics
