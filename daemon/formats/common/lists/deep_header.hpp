#pragma once

#include "daemon/formats/common/lists/header.hpp"

// Headers of several rows: 屋内 above 面積 and 収容人数, or 緯度 above 度, 分 and 秒.
namespace xics {

// Trimmed, and without the breaks that wrap it to fit its column. Empty past the end.
std::string header_text(const Record& record, std::size_t index);
// "(人)" under a header, or a rule drawn with hyphens.
bool is_unit_or_rule(const Value& cell);
bool has_figures(const Record& record);

// Whether `lower` names the columns of groups that `upper` has. `next` is the row below both, or null.
bool is_one_header(const Record& upper, const Record& lower, const Record* next);

// Fills in the names and labels from the header's rows.
void name_columns(Header& header);

}  // namespace xics
