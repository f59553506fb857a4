#include "storage/briefing/timeline.hpp"

#include <algorithm>

#include "storage/model/merge.hpp"
#include "storage/view/filter.hpp"

namespace xics {
namespace {

Timeline::State state_of(const Feature& feature, const std::vector<std::string>& fields) {
  if (feature.cells.empty() || feature.deleted()) return std::nullopt;
  std::vector<Value> values;
  values.reserve(fields.size());
  for (const std::string& field : fields) values.push_back(feature.value(field));
  return values;
}

Timeline::Row timeline_row(Reader& reader, const TimelineRequest& request, Feature current) {
  Timeline::Row row{std::move(current), {}};
  std::vector<Revision> revisions;
  const Stamp updated = row.feature.updated();
  const Timeline::State latest = state_of(row.feature, request.fields);
  for (const Stamp time : request.times) {
    if (time < updated && revisions.empty()) revisions = reader.revisions(request.layer, row.feature.id);
    row.states.push_back(time < updated ? state_of(Merge{revisions, time}.feature(), request.fields) : latest);
  }
  return row;
}

}  // namespace

Timeline timeline_of(Reader& reader, const TimelineRequest& request) {
  Timeline timeline{{}, std::vector<Timeline::Total>(request.times.size())};
  std::vector<Timeline::Row> steady;
  const Layer layer = reader.catalogue().get_or_bare(request.layer.id);
  const auto is_summed = [&](const std::string& name) {
    const Field* field = layer.field(name);
    return field != nullptr && (field->type == FieldType::integer || field->type == FieldType::number);
  };
  reader.scan(request.layer, {.show = Query::Show::both}, [&](Feature&& feature) {
    Timeline::Row row = timeline_row(reader, request, std::move(feature));
    const bool changed = std::ranges::adjacent_find(row.states, std::not_equal_to{}) != row.states.end();
    if (!changed && !row.states.front()) return true;
    for (std::size_t column = 0; column < row.states.size(); ++column) {
      if (!row.states[column]) continue;
      ++timeline.totals[column].features;
      for (std::size_t field = 0; field < request.fields.size(); ++field) {
        const Value& value = (*row.states[column])[field];
        if (const auto number = as_number(value))
          timeline.totals[column].sums[request.fields[field]] += *number;
        else if (!is_unset(value) && is_summed(request.fields[field]))
          ++timeline.totals[column].left_out[request.fields[field]];
      }
    }
    ++timeline.features;
    timeline.changed += changed ? 1 : 0;
    if (std::vector<Timeline::Row>& rows = changed ? timeline.rows : steady; rows.size() < request.most_rows)
      rows.push_back(std::move(row));
    return true;
  });
  std::ranges::stable_sort(timeline.rows, std::greater{},
                           [](const Timeline::Row& row) { return row.feature.updated(); });
  steady.resize(std::min(steady.size(), request.most_rows - timeline.rows.size()));
  std::ranges::move(steady, std::back_inserter(timeline.rows));
  return timeline;
}

}  // namespace xics
