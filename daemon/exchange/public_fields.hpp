#pragma once

#include "storage/catalogue/layer.hpp"
#include "storage/model/feature.hpp"

// What may be shown outside the fleet.
namespace xics {

Layer without_personal_fields(Layer layer);
// Keeps only what `layer` defines, since a field whose definition has not arrived might be personal. List items go too.
void keep_only_fields_of(const Layer& layer, Feature& feature);

}  // namespace xics
