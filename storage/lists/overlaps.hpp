#pragma once

#include "storage/lists/series.hpp"

namespace xics {

// The layer's other keyed series. One row can be in several, as in its town's list and in a file of many towns. Its key
// counts within its source, so all of them speak for that source, and the newest has the say.
class Overlaps {
 public:
  // `list` is being imported, and has been placed in its own series. `repeated` is its earlier import, or null.
  Overlaps(const std::vector<ListImport>& imports, const ListImport& list, const ListImport* repeated, bool is_newest);

  [[nodiscard]] const IdSet& written() const { return written_; }
  // Of each series that has had the feature, its newest list, if that is newer than the one being imported.
  [[nodiscard]] std::vector<const ListImport*> newer_lists(Reader& reader, Uuid feature) const;

 private:
  struct Newer {
    ListImport list;
    IdSet written;
  };

  LayerKey layer_;
  IdSet written_;
  std::vector<Newer> newer_;
};

}  // namespace xics
