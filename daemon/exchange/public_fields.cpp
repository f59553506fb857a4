#include "daemon/exchange/public_fields.hpp"

namespace xics {

Layer without_personal_fields(Layer layer) {
  std::erase_if(layer.fields, [](const Field& field) { return field.personal; });
  return layer;
}

void keep_only_fields_of(const Layer& layer, Feature& feature) {
  std::erase_if(feature.cells, [&](const Cell& each) {
    return cell::is_list_item(each.name) || (cell::is_field(each.name) && layer.field(each.name) == nullptr);
  });
}

}  // namespace xics
