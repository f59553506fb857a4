#pragma once

#include "storage/edit/cells.hpp"

namespace xics {

// What it takes to bring one feature back to an earlier state.
struct Reversion {
  enum class Action : std::uint8_t { remove, restore, revert };
  LayerKey layer;
  Feature current;
  Action action = Action::revert;
  // The earlier values, where they differ. Empty for `remove`, which leaves the values as they are.
  Values values{};
};

// False for the cells that outlast a reset.
bool is_revertible(const Layer& layer, std::string_view name);

// Nothing when the two already agree. `earlier` has no cells if the feature did not exist. Only cells for which
// `may_change` holds are taken, and never kept or automatic fields, or acknowledgements.
std::optional<Reversion> reversion_to(const Feature& earlier, const Feature& current, const LayerKey& key,
                                      const Layer& layer, const std::function<bool(const Cell&)>& may_change);

// As ordinary revisions, which replace all that this node holds of those cells.
void write_reversion(Transaction& transaction, const Reversion& reversion, const Actor& actor);

}  // namespace xics
