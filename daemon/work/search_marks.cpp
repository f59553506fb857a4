#include "daemon/work/search_marks.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/model/history.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"

namespace xics {

std::string counted_search_status(std::span<const Revision> revisions) {
  const Merge merge{revisions};
  const auto marks = merge.heads().find("status");
  if (marks == merge.heads().end()) return "未捜索";
  for (const char* status : {"要再捜索", "捜索済", "捜索中"})
    if (std::ranges::any_of(marks->second,
                            [&](const Merge::Head& mark) { return mark.write->value.same_as(std::string{status}); }))
      return status;
  return "未捜索";
}

Json search_marks_json(std::span<const Revision> revisions) {
  Json marks = Json::array();
  for (const Revision* revision : history_of(revisions))
    if (const CellWrite* mark = revision->find("status"))
      marks.push_back({{"status", to_json(mark->value)},
                       {"time", format_stamp(revision->time)},
                       {"author", revision->author},
                       {"node", revision->writer->node_name}});
  return marks;
}

}  // namespace xics
