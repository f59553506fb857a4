#pragma once

#include "storage/db/store.hpp"
#include "storage/incidents/reset.hpp"

// Closing an incident and putting the map back, and undoing that. A large reset is written in slices, so that edits go
// on meanwhile. The first slice notes that it has begun, so that one which is cut short is finished at the next start.
namespace xics {

struct Closing {
  std::optional<Reset> reset{};
  // The plan that the person saw, if they saw one. Any other is Errc::conflict.
  std::string plan{};
};
// Returns how many features the reset changed. Throws Errc::conflict unless this incident, and no other, is open.
std::uint64_t close_incident(Store& store, Mode mode, Uuid id, const Closing& closing, const Actor& actor);

// Brings back what the reset changed, except where someone has edited since. Returns how many features.
std::uint64_t undo_reset(Store& store, Mode mode, Uuid id, const Actor& actor);

// Call it when the store has been opened, before anything reads the map.
void finish_interrupted_resets(Store& store, Stamp now);
bool has_interrupted_reset(Reader& reader);

}  // namespace xics
