#pragma once

#include "storage/base/json.hpp"
#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"

// Which base map each tab of the app shows on top, and how strongly. The whole fleet shares it.
namespace xics {

inline LayerKey tab_maps_layer() { return {Mode::fleet, "_tab_maps"}; }

// `{"basemap", "opacity"}` by the tab's key.
Json tab_maps(Store& store);
// Throws for a choice of another shape. An empty `basemap` leaves the order to the app.
void choose_tab_map(Store& store, const Actor& actor, const std::string& tab, const Json& choice);

}  // namespace xics
