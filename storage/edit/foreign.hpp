#pragma once

#include "storage/edit/cells.hpp"
#include "storage/model/foreign_feature.hpp"

namespace xics {

struct ForeignFile {
  // Who wrote it. A later file from the same source replaces an earlier one's values without a conflict.
  std::string source;
  // When its values were true, if it says.
  std::optional<Stamp> date;
  // The node's time.
  Stamp now = 0;
  // One of a series of lists whose rows are told apart by a key.
  bool keyed = false;
};

enum class Imported { created, updated, unchanged };

// Merges by the rules under "Files" in docs/developers/merge.md. Cells that are already held make no revision.
Imported merge_foreign(Transaction& transaction, const LayerKey& key, const Layer& layer, const ForeignFile& file,
                       ForeignFeature feature);

}  // namespace xics
