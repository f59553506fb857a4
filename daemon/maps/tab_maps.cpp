#include "daemon/maps/tab_maps.hpp"

#include <nlohmann/json.hpp>

#include "daemon/maps/basemaps.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

Json tab_maps(Store& store) {
  Json tabs = Json::object();
  store.read().scan(tab_maps_layer(), {}, [&](Feature&& feature) {
    tabs[feature.text("tab")] = {{"basemap", feature.text("basemap")},
                                 {"opacity", parse_double(feature.value("opacity").canonical()).value_or(1)}};
    return true;
  });
  return tabs;
}

void choose_tab_map(Store& store, const Actor& actor, const std::string& tab, const Json& choice) {
  check_name(tab, "a tab's name");
  const std::string basemap = text_member(choice, "basemap").value_or("");
  if (!basemap.empty()) check_basemap_name(basemap);
  const Json* given = member(choice, "opacity");
  const double opacity = given == nullptr ? 1 : given->is_number() ? given->get<double>() : -1;
  if (opacity < 0 || opacity > 1) fail(Errc::invalid, "opacity must be a number from 0 to 1");
  store.write([&](Transaction& transaction) {
    Slot slot = transaction.open(tab_maps_layer(), Uuid::derived(tab_maps_layer().id, tab));
    write_cells(transaction, slot, actor, {{"tab", tab}, {"basemap", basemap}, {"opacity", opacity}}, Conflicts::none);
  });
}

}  // namespace xics
