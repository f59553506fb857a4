#pragma once

#include "daemon/http/router.hpp"
#include "storage/view/views.hpp"

// The parameters of the map and list routes. Each throws an Error that names the parameter.
namespace xics {

// With `at` and `public`. `filtered` adds `q`, `where`, `within`, `near`, `buffer` and `deleted`.
ViewRequest view_from(Node& node, const Request& request, const LayerKey& layer, const std::string& status,
                      bool filtered);

std::optional<Box> view_box_from(const Request& request);

// Throws unless the layer has the field.
const Field& field_named(const Layer& layer, const std::string& name, std::string_view parameter);

bool has_filter(const Request& request);

}  // namespace xics
