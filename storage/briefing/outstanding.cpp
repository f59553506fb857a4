#include "storage/briefing/outstanding.hpp"

#include <algorithm>

#include "storage/briefing/summary.hpp"
#include "storage/catalogue/implied_status.hpp"
#include "storage/view/filter.hpp"

namespace xics {

OpenCases open_cases(Reader& reader, Mode mode, std::size_t most) {
  const Tally trapped{reader.catalogue(), trapped_term};
  const auto people = [&](const Feature& each) { return as_number(each.value(trapped.field()->name)).value_or(0.5); };
  OpenCases cases{0, trapped.answer(reader, mode, {}), {}};
  reader.scan({mode, trapped.layer()}, {}, [&](Feature&& feature) {
    if (!trapped.matches(feature)) return true;
    ++cases.count;
    const auto place = std::ranges::upper_bound(cases.listed, people(feature), std::greater{}, people);
    cases.listed.insert(place, std::move(feature));
    if (cases.listed.size() > most) cases.listed.pop_back();
    return true;
  });
  return cases;
}

QueriedShelters queried_shelters(Reader& reader, Mode mode, std::optional<Stamp> at, std::size_t most) {
  QueriedShelters shelters;
  for (const std::string& layer : layers_with_doubts())
    reader.scan({mode, layer}, {.at = at}, [&](Feature&& feature) {
      const std::int64_t people = people_in_doubt(layer, feature);
      if (people == 0) return true;
      shelters.people += static_cast<double>(people);
      if (++shelters.count <= most) shelters.listed.push_back({layer, std::move(feature), people});
      return true;
    });
  return shelters;
}

}  // namespace xics
