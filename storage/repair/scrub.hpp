#pragma once

#include "storage/db/store.hpp"

namespace xics {

// One pass over all that a store holds, in small steps, to find damage that nothing else reads. It only reads: what it
// finds goes to the store's log of damage. Mend between the steps.
class Scrub {
 public:
  // It takes about `steps` steps, or fewer on a small store. `shuffle` chooses the attachment to begin with, so that a
  // box that never runs for a whole pass still comes to each.
  Scrub(Store& store, std::uint64_t steps, std::uint64_t shuffle) : store_{store}, steps_{steps}, shuffle_{shuffle} {}

  // Returns whether there is more to do. A step that throws is not tried again.
  bool step();

 private:
  enum class Stage : std::uint8_t { layout, features, totals, files, done };
  void read_layout();
  void read_features();
  void read_totals();
  void read_files();

  Store& store_;
  std::uint64_t steps_;
  std::uint64_t shuffle_;
  Stage stage_ = Stage::layout;
  // Both are taken from the back.
  std::vector<LayerKey> layers_;
  std::vector<Blob> files_;
  std::optional<Uuid> after_;
  std::uint64_t features_per_step_ = 0;
  std::int64_t bytes_per_step_ = 0;
  // Below zero after a large file, which is then made up for by resting.
  std::int64_t bytes_allowed_ = 0;
};

// A whole pass at once, mending all that can be mended without a rebuild.
void heal(Store& store);

}  // namespace xics
