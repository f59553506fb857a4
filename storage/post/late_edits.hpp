#pragma once

#include <mutex>

#include "storage/db/store.hpp"
#include "storage/post/reset.hpp"

namespace xics {

// Edits that were made during an incident on a box that was away, and arrived after the map was reset. They stand
// until someone decides. Every tablet asks at every change, so each revision is looked at once. Safe on any thread.
class LateEdits {
 public:
  explicit LateEdits(Store& store) : store_{store} {}

  struct Undecided {
    Uuid incident;
    std::vector<Reversion> features;
  };
  // For the latest reset; an earlier one's late edits were reset along with the rest, or kept by a choice.
  Undecided undecided(Mode mode);

 private:
  struct Search {
    std::pair<Uuid, Stamp> closing;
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
