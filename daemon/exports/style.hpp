#pragma once

#include "storage/catalogue/layer.hpp"

namespace xics {

// The choice field that colours the map, as in the web app. Null when there is none.
const Field* status_field(const Layer& layer);

// As RRGGBB. `status` is null in a layer that has no such field.
std::string colour_of_status(const std::string* status);

// A SIP4D-ZIP style member with a class for each status, in the map's colours. Without statuses it has one class.
std::string sip4d_style(const std::string& title, ShapeType shapes, const std::string& column,
                        const std::vector<std::string>& statuses);

}  // namespace xics
