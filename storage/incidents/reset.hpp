#pragma once

#include <set>

#include "storage/incidents/incidents.hpp"
#include "storage/incidents/reversion.hpp"

// Closing an incident, and putting the map back. `held` is always all that the node holds.
namespace xics {

struct Reset {
  Stamp to = 0;
  // Each is LAYER or LAYER/UUID.
  std::set<std::string> exceptions{};

  [[nodiscard]] bool excepts(const LayerKey& layer, Uuid id) const;
};

// Visits every change that a reset to that time would make with no exceptions, layer by layer. The result names the
// plan: it is another once anything in it has changed.
std::string plan_reset(Reader& reader, const Incident& incident, Stamp to,
                       const std::function<void(const Reversion&)>& visit);

struct Closing {
  std::optional<Reset> reset{};
  // The plan that the person saw, if they saw one. Any other is Errc::conflict.
  std::string plan{};
};
// Returns how many features the reset changed. Throws Errc::conflict unless this incident, and no other, is open.
std::uint64_t close_incident(Transaction& transaction, const Incident& incident, const Closing& closing,
                             const Actor& actor, const Holdings& held);

// Brings back what the reset changed, except where someone has edited since. Returns how many features.
std::uint64_t undo_reset(Transaction& transaction, const Incident& incident, const Actor& actor, const Holdings& held);

// Whether it was made before the closing, or on a box that had not yet heard of it.
bool is_unaware_of_reset(const Incident& incident, const Revision& revision);
std::string unaware_cell_of(NodeId node);
// A setting of this node alone.
bool has_heard_of_reset(Reader& reader, const Incident& incident);
void note_hearing_of_reset(Transaction& transaction, const Incident& incident);

// What the reset would have done to this feature, had it known of such edits.
std::optional<Reversion> missed_by_reset(Reader& reader, const Incident& incident, const LayerKey& layer, Uuid id);

}  // namespace xics
