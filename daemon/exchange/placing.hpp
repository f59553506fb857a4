#pragma once

#include "daemon/exchange/import.hpp"
#include "storage/model/foreign_feature.hpp"

namespace xics {

// Gives a position to the rows of one import that have an address and none.
class AddressPlacer {
 public:
  // Before the import writes. Both must outlive it.
  AddressPlacer(Node& node, const ImportRequest& request);

  void see(const ForeignFeature& row, Uuid feature);
  // After the import's last commit, so that no guess counts as the list's own word. Adds to the warnings.
  void place(const LayerKey& key, const Layer& layer, std::vector<std::string>& warnings);

 private:
  Node& node_;
  const ImportRequest& request_;
  Holdings held_before_;
  std::vector<Uuid> features_;
};

}  // namespace xics
