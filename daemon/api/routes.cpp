#include "daemon/api/routes.hpp"

#include "daemon/api/app/routes.hpp"
#include "daemon/api/atlas/routes.hpp"
#include "daemon/api/box/routes.hpp"
#include "daemon/api/command_post/routes.hpp"
#include "daemon/api/features/routes.hpp"
#include "daemon/api/files/routes.hpp"
#include "daemon/api/ogc/routes.hpp"
#include "daemon/api/views/routes.hpp"

namespace xics {

Routes api_routes() {
  Routes all;
  for (const Routes& group :
       {edit_routes(),        feature_routes(),   collection_routes(), history_routes(),  attachment_routes(),
        field_routes(),       file_routes(),      bundle_routes(),     account_routes(),  node_routes(),
        view_routes(),        page_routes(),      upkeep_routes(),     incident_routes(), briefing_routes(),
        outstanding_routes(), report_routes(),    unit_routes(),       setup_routes(),    basemap_routes(),
        probe_routes(),       reference_routes(), atlas_routes(),      place_routes()})
    all.insert(all.end(), group.begin(), group.end());
  for (const Routes& group :
       {ogc::collection_routes(), ogc::openapi_routes(), ogc::schema_routes(), ogc::item_routes(), ogc::edit_routes()})
    all.insert(all.end(), group.begin(), group.end());
  const Routes presets = preset_routes();
  all.insert(all.end(), presets.begin(), presets.end());
  return all;
}

}  // namespace xics
