#pragma once

#include "storage/edit/cells.hpp"

// People's edits: checked against the layer's definition, with automatic fields filled in. Each throws an Error that
// names the field and the cause, and each returns the feature as it then stands.
namespace xics {

struct Edit {
  LayerKey layer;
  Uuid feature;
  Actor actor;
  // Fields, cell::geometry and cell::published.
  Values values{};
  // The versions that the person saw. Without it, the edit replaces all that this node holds.
  std::optional<std::map<std::string, std::vector<Version>>> base{};
  bool may_publish = true;
  // From a tablet that may have seen, on other boxes, a feature and versions that have not reached this one.
  bool carried = false;
  // When it was made, by the clock of another box. That box may have stored it too, and both must make one version.
  Stamp made_elsewhere = earliest_stamp;

  [[nodiscard]] Stamp stamp() const { return std::max(actor.now, made_elsewhere); }
};

// Repeating a creation changes nothing. Other content under the same id is Errc::conflict.
Feature create_feature(Transaction& transaction, Edit edit);
// Writes the given cells, and so settles their conflicts.
Feature patch_feature(Transaction& transaction, Edit edit);
// Writes the cells that differ, and clears the fields that are left out.
Feature replace_feature(Transaction& transaction, Edit edit);
Feature delete_feature(Transaction& transaction, const Edit& edit);
Feature undelete_feature(Transaction& transaction, const Edit& edit);

// Whether a carried edit may be stored before the feature that it changes has arrived.
bool may_precede_feature(const LayerKey& layer);

// Opens a feature that exists and is not deleted, or throws Errc::not_found.
Slot open_present(Transaction& transaction, const LayerKey& layer, Uuid id);
[[noreturn]] void no_such_feature(const LayerKey& layer, Uuid id, bool deleted);

}  // namespace xics
