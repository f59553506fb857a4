#pragma once

#include "storage/edit/cells.hpp"
#include "storage/incidents/reset.hpp"
#include "storage/lists/series.hpp"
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
  // The earlier lists of its source, if it is a list. One that is `older` than their newest changes nothing they say.
  const Series* series = nullptr;
  bool older = false;
  // What other series wrote that may have the same rows. See Overlaps.
  const IdSet* overlapping = nullptr;
  // What these removed or put back, a list writes again.
  const ResetRevisions* resets = nullptr;
};

// What merging has found, over all rows.
struct ForeignFindings {
  // Rows that stay hidden, since a person deleted them.
  std::uint64_t deleted = 0;
  std::optional<Uuid> first_deleted{};
  // Revisions of files that no list accounts for, such as those of release 0.1.0, which this list agrees with.
  IdSet adopted{};
};

enum class Imported { created, updated, unchanged };

// Merges by the rules under "Files" in docs/developers/merge.md. Cells that are already held make no revision.
Imported merge_foreign(Transaction& transaction, const LayerKey& key, const Layer& layer, const ForeignFile& file,
                       ForeignFeature feature, ForeignFindings* findings = nullptr);

}  // namespace xics
