#pragma once

#include "storage/catalogue/layer.hpp"

namespace xics {

// The choice field that colours the map, as in the web app. Null when there is none.
const Field* status_field(const Layer& layer);

// As RRGGBB. `status` is null in a layer that has no such field.
std::string colour_of_status(const std::string* status);

}  // namespace xics
