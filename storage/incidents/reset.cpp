#include "storage/incidents/reset.hpp"

#include <algorithm>

#include "storage/base/hash.hpp"
#include "storage/incidents/marks.hpp"
#include "storage/incidents/past.hpp"

namespace xics {

bool Reset::excepts(const LayerKey& layer, Uuid id) const {
  return exceptions.contains(layer.id) || exceptions.contains(layer.id + '/' + id.text());
}

std::string plan_reset(Reader& reader, const Incident& incident, Stamp to, Stamp now, const VisitReversion& visit,
                       const VisitReversion& unjudged) {
  const Past past{incident, to, now};
  const auto any_cell = [](const Cell&) { return true; };
  const auto is_unknown = [&](const Revision& each) { return past.side_of(each) == Past::Side::unknown; };
  std::uint64_t plan = 0;
  for (const LayerSummary& each : reader.layers()) {
    const LayerKey& key = each.layer;
    if (key.mode != incident.mode || !is_map_layer(key.id)) continue;
    const Layer layer = reader.catalogue().get_or_bare(key.id);
    reader.scan(key, {.show = Query::Show::both}, [&](Feature&& feature) {
      if (past.is_unchanged(reader, key, feature)) return true;
      const std::vector<Revision> revisions = reader.revisions(key, feature.id);
      const Feature earlier = past.of(revisions, Past::Unknown::kept);
      if (const auto reversion = reversion_to(earlier, feature, key, layer, any_cell)) {
        ByteWriter state;
        state.text(key.id).fixed(feature.id.bytes);
        for (const Cell& written : feature.cells) state.signed_number(written.stamp);
        plan ^= short_hash(state.bytes());
        visit(*reversion);
      }
      if (unjudged && std::ranges::any_of(revisions, is_unknown))
        if (const auto left = reversion_to(past.of(revisions, Past::Unknown::left_out), earlier, key, layer, any_cell))
          unjudged(*left);
      return true;
    });
  }
  return to_hex(plan);
}

Reset reset_of(const Incident& incident) {
  Reset reset{incident.reset_to.value()};
  for (const Cell& each : incident.record.cells)
    if (each.name.starts_with(incident_cell::exception_prefix) && !each.value.is_null())
      reset.exceptions.insert(each.name.substr(incident_cell::exception_prefix.size()));
  return reset;
}

std::string reset_cell_of(WriterId writer) { return std::string{incident_cell::reset_prefix} + to_hex(writer.process); }

ResetRevisions::ResetRevisions(Reader& reader, Mode mode) {
  for (const Incident& incident : incidents_of(reader, mode)) {
    resets_ += incident.reset_to ? 1 : 0;
    for (const Cell& each : incident.record.cells)
      if (each.name.starts_with(incident_cell::reset_prefix) && each.value.integer() != nullptr)
        writes_.emplace(each.name, *each.value.integer());
  }
}

}  // namespace xics
