#include "daemon/api/ogc/survey.hpp"

#include <algorithm>

namespace xics::ogc {
namespace {

constexpr std::size_t items_that_qgis_samples = 10;
// Beyond these, a feature is remembered only if it shows something new.
constexpr std::size_t most_candidates = 1000;

enum class Shows : std::uint8_t { shape, value, words, wide_number };
using Trait = std::pair<Shows, std::string>;
using Traits = std::set<Trait>;

// A column of nulls is taken for text, so text fields need no example.
Traits traits_of(const Layer& layer, const Feature& feature) {
  Traits traits;
  if (const Geometry* geometry = feature.geometry()) traits.emplace(Shows::shape, geojson_name(geometry->type()));
  for (const Cell& each : feature.cells) {
    if (!cell::is_field(each.name) || each.value.is_null()) continue;
    const Field* field = layer.field(each.name);
    if (field != nullptr && kind_of(field->type) == Value::Kind::text && field->type != FieldType::date &&
        field->type != FieldType::datetime)
      continue;
    traits.emplace(field != nullptr && is_words(*field, each.value) ? Shows::words : Shows::value, each.name);
    if (const std::int64_t* whole = each.value.integer(); whole != nullptr && !std::in_range<std::int32_t>(*whole))
      traits.emplace(Shows::wide_number, each.name);
  }
  return traits;
}

std::vector<Uuid> fewest_that_show(Traits wanted, const std::map<Traits, Uuid>& candidates) {
  const auto gain = [&](const std::pair<const Traits, Uuid>& candidate) {
    return std::ranges::count_if(candidate.first, [&](const Trait& trait) { return wanted.contains(trait); });
  };
  std::vector<Uuid> chosen;
  while (!wanted.empty() && chosen.size() < items_that_qgis_samples) {
    const auto best = std::ranges::max_element(candidates, {}, gain);
    chosen.push_back(best->second);
    for (const Trait& trait : best->first) wanted.erase(trait);
  }
  return chosen;
}

}  // namespace

std::map<Kind, Box> kinds_in(Reader& reader, const LayerKey& layer) {
  std::map<Kind, Box> kinds;
  reader.scan(layer, {}, [&](Feature&& feature) {
    const Geometry* geometry = feature.geometry();
    kinds[kind_of_shape(geometry)].extend(geometry != nullptr ? geometry->bounds() : Box{});
    return true;
  });
  return kinds;
}

Survey survey_of(Reader& reader, const Collection& collection) {
  Traits all;
  std::map<Traits, Uuid> candidates;
  reader.scan(collection.key, {}, [&](Feature&& feature) {
    if (!collection.holds(feature)) return true;
    Traits traits = traits_of(*collection.layer, feature);
    const std::size_t known = all.size();
    all.insert(traits.begin(), traits.end());
    if (all.size() > known || candidates.size() < most_candidates)
      candidates.try_emplace(std::move(traits), feature.id);
    return true;
  });
  Survey survey{fewest_that_show(all, candidates), {}, {}};
  for (const auto& [shows, name] : all) {
    if (shows == Shows::words) survey.with_words.insert(name);
    if (shows == Shows::wide_number) survey.wide.insert(name);
  }
  return survey;
}

}  // namespace xics::ogc
