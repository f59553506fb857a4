#pragma once

#include <mutex>

#include "storage/db/store.hpp"
#include "storage/incidents/reset.hpp"

namespace xics {

// Edits from a box that was away while the map was reset, made before it heard of that. They stand
// until someone decides. Every tablet asks at every change, so each revision is looked at once. Safe on any thread.
class LateEdits {
 public:
  explicit LateEdits(Store& store) : store_{store} {}

  // Call when incidents have arrived. If this node went on editing after a reset that it hears of only now, it says
  // so in the incident, because no other node could tell those edits from the next day's work.
  void note_resets(NodeId self, const Actor& actor);

  struct Undecided {
    Uuid incident;
    std::vector<Reversion> features;
  };
  // For the latest reset; an earlier one's late edits were reset along with the rest, or kept by a choice.
  Undecided undecided(Mode mode);

 private:
  struct Search {
    Feature record;
    Holdings looked_at;
    std::set<std::pair<LayerKey, Uuid>> found;
  };

  Store& store_;
  std::mutex mutex_;
  std::map<Mode, Search> searches_;
};

enum class Decision : bool { keep, reset };
void decide_late_edit(Transaction& transaction, const Incident& incident, const LayerKey& layer, Uuid id,
                      Decision decision, const Actor& actor);

}  // namespace xics
