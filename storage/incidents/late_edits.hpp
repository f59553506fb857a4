#pragma once

#include <mutex>

#include "storage/db/store.hpp"
#include "storage/incidents/reset.hpp"

namespace xics {

// What a reset could not deal with: edits from a box that was away, made before it heard of the reset, and edits of
// which it could not tell whether they came before the opening. They stand until someone decides. Every tablet asks at
// every change, so each revision is looked at once. Safe on any thread.
class LateEdits {
 public:
  explicit LateEdits(Store& store) : store_{store} {}

  // Call when incidents have arrived, and at each start. This node notes in an incident what it had written before it
  // heard of the opening or the reset, wherever no other node could tell that from the times.
  void note_incidents(NodeId self, const Actor& actor);

  struct Undecided {
    Uuid incident;
    Reversion reversion;
  };
  // Each feature once, under the latest reset that missed it.
  std::vector<Undecided> undecided(Mode mode);

 private:
  struct Search {
    Feature record;
    Holdings looked_at;
    std::set<std::pair<LayerKey, Uuid>> found;
  };
  void note_openings(Mode mode, NodeId self, const Actor& actor);
  void note_resets(Mode mode, NodeId self, const Actor& actor);

  Store& store_;
  std::mutex mutex_;
  std::map<std::pair<Mode, Uuid>, Search> searches_;
};

enum class Decision : bool { keep, reset };
void decide_late_edit(Transaction& transaction, const Incident& incident, const LayerKey& layer, Uuid id,
                      Decision decision, const Actor& actor);

// A setting of this node alone.
void note_hearing_of_reset(Transaction& transaction, const Incident& incident);

}  // namespace xics
