#pragma once

#include <memory>
#include <span>

#include "storage/catalogue/layer.hpp"
#include "storage/model/revision.hpp"

namespace xics {

// The shipped layers, with the fleet's own definitions laid over them.
class Catalogue {
 public:
  static std::shared_ptr<const Catalogue> shipped();

  [[nodiscard]] const Layer* find(std::string_view id) const;
  // Throws Errc::not_found, with the nearest ids.
  [[nodiscard]] const Layer& get(std::string_view id) const;
  // Also for a layer whose definition has not arrived: that one has no fields.
  [[nodiscard]] Layer get_or_bare(std::string_view id) const;
  // By id or, failing that, by title in any language. Of two with one title, the responders' layer.
  [[nodiscard]] const Layer* find_by_name(std::string_view name) const;
  [[nodiscard]] const Layer* find_by_code(std::string_view sip4d_code) const;
  // In id order.
  [[nodiscard]] std::vector<const Layer*> all() const;
  // Smaller goes first. Every drill layer follows every live one.
  [[nodiscard]] int sync_rank(const LayerKey& layer) const;

  // Takes in all the revisions of a feature of the definitions layer, in place of its earlier state.
  void learn(std::span<const Revision> revisions);

 private:
  std::map<std::string, std::shared_ptr<const Layer>, std::less<>> layers_;
};

// A definition is a feature with a cell per setting, field and choice, so that what nodes add apart all survives.
Uuid definition_id(std::string_view layer_id);
// The cells that turn `current`, which may be null, into one that has all of `wanted`.
std::vector<std::pair<std::string, Value>> definition_cells(const Layer& wanted, const Layer* current);

}  // namespace xics
