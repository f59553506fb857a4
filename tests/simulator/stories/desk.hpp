#pragma once

#include "daemon/exchange/import.hpp"
#include "tests/simulator/ledger.hpp"
#include "tests/simulator/world.hpp"

// What a person does at a whole box, and sees there.
namespace xics::test {

ImportReport import_text(SimNode& node, std::string_view text, ImportRequest request);
std::string export_text(SimNode& node, const LayerKey& layer, const std::string& format, bool for_public = false);
// Those on the map.
std::map<Uuid, Feature> features_on(SimNode& node, const LayerKey& layer);
bool is_listed_as_loser(SimNode& node, const LayerKey& layer, Uuid id, const Value& value);
bool has_warning(const ImportReport& report, std::string_view words);

// The revisions that the job writes.
template <typename Job>
IdSet written_by(SimNode& node, Job job) {
  const Holdings before = node.holdings();
  job();
  return node.holdings().minus(before);
}
inline bool holds_all(SimNode& node, const IdSet& ids) { return node.holdings().lacking(ids).empty(); }

}  // namespace xics::test
