#include "storage/briefing/twins.hpp"

#include <algorithm>
#include <map>

#include "storage/base/text.hpp"
#include "storage/view/area.hpp"
#include "storage/view/filter.hpp"

namespace xics {
namespace {

struct TalliedRecord {
  std::string name;
  std::optional<Shape> shape{};
  Box bounds{};
  std::optional<double> amount{};
  bool in_words = false;
  bool paired = false;
};

std::vector<TalliedRecord> tallied_records(Reader& reader, Mode mode, std::optional<Stamp> at, const Tally& tally,
                                           std::string_view name) {
  std::vector<TalliedRecord> records;
  reader.scan({mode, tally.layer()}, {.at = at}, [&](Feature&& feature) {
    if (!tally.matches(feature)) return true;
    TalliedRecord& record = records.emplace_back(TalliedRecord{label_key(feature.text(name))});
    if (feature.geometry() != nullptr) {
      record.shape = feature.geometry()->shape();
      record.bounds = feature.geometry()->bounds();
    }
    const Value value = tally.field() != nullptr ? feature.value(tally.field()->name) : Value{1.0};
    if (as_number(value).value_or(-1) >= 0) record.amount = as_number(value);
    record.in_words = !is_unset(value) && !as_number(value);
    return true;
  });
  return records;
}

// Pairs `record` with the first free candidate within the distance.
void pair_record(TalliedRecord& record, const std::vector<TalliedRecord*>& candidates, double metres,
                 bool without_place, Overlap& total) {
  if (record.paired || candidates.empty()) return;
  const std::optional<Area> area = record.shape ? std::optional{Area{*record.shape, metres}} : std::nullopt;
  const auto found = std::ranges::find_if(candidates, [&](const TalliedRecord* other) {
    if (other->paired) return false;
    if (!area || !other->shape) return without_place;
    return overlap(area->reach(), other->bounds) && area->meets(*other->shape);
  });
  if (found == candidates.end()) return;
  TalliedRecord& twin = **found;
  record.paired = twin.paired = true;
  const double amount = std::min(record.amount.value_or(0), twin.amount.value_or(0));
  total.amount += amount;
  total.pairs += amount > 0 ? 1 : 0;
  if (record.amount && twin.amount) return;
  // Words such as 約30 may mean more than the twin's number, so they stay noted unless both have them.
  const bool both_in_words = record.in_words && twin.in_words;
  total.words += both_in_words ? 1 : 0;
  total.unset += both_in_words || (!record.amount && !record.in_words) || (!twin.amount && !twin.in_words) ? 1 : 0;
}

}  // namespace

Overlap overlap_of(Reader& reader, Mode mode, std::optional<Stamp> at, const Tally& first, const Tally& second,
                   const Likeness& likeness) {
  Overlap total;
  // Most fleets use one preset, and then pay nothing.
  if (reader.count({mode, first.layer()}, {.at = at}) == 0 || reader.count({mode, second.layer()}, {.at = at}) == 0)
    return total;
  std::vector<TalliedRecord> ours = tallied_records(reader, mode, at, first, likeness.name);
  std::vector<TalliedRecord> theirs = tallied_records(reader, mode, at, second, likeness.name);
  std::map<std::string, std::vector<TalliedRecord*>> by_name;
  std::vector<TalliedRecord*> all;
  for (TalliedRecord& each : theirs) {
    by_name[each.name].push_back(&each);
    all.push_back(&each);
  }
  for (TalliedRecord& each : ours)
    if (!each.name.empty()) pair_record(each, by_name[each.name], likeness.metres, likeness.by_name_alone, total);
  if (likeness.metres_if_unnamed)
    for (TalliedRecord& each : ours)
      pair_record(each, each.name.empty() ? all : by_name[""], *likeness.metres_if_unnamed, false, total);
  return total;
}

}  // namespace xics
