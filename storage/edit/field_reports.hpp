#pragma once

#include "storage/edit/cells.hpp"

// What devices report by themselves: where they are, and that an alert has been seen.
namespace xics {

// Each name counts once, at its first time.
Feature acknowledge(Transaction& transaction, const LayerKey& layer, Uuid id, const Actor& actor);

struct PositionReport {
  std::string device;
  Position position;
  // Empty to leave it as it is.
  std::string agency{};
  // The node's time, which is later than the actor's for a report that has waited.
  std::optional<Stamp> received{};
};
Uuid position_feature_of(std::string_view device);
// Returns false for a report that was too soon after the last to be worth keeping. Three days of a device that never
// rests are 4,320 revisions. A report from before the one that is shown only joins the track.
bool record_position(Transaction& transaction, Mode mode, const Actor& actor, const PositionReport& report);

}  // namespace xics
