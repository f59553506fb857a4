#include <nlohmann/json.hpp>

#include "daemon/api/app/routes.hpp"
#include "daemon/api/files/transfer.hpp"
#include "daemon/http/compression.hpp"
#include "daemon/maps/basemaps.hpp"
#include "daemon/maps/tab_maps.hpp"
#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

Response get_basemaps(Node& node, Request& /*request*/) { return json_response(list_basemaps(node.store)); }

Response get_tile(Node& node, Request& request) {
  const auto number = [&](const char* name) { return parse_integer(request.parameters.at(name)).value_or(-1); };
  const Tile place{static_cast<int>(std::clamp<std::int64_t>(number("z"), -1, deepest_zoom + 1)), number("x"),
                   number("y")};
  ServedTile tile = basemap_tile(node.store, request.parameters.at("name"), place, node.clock.now());
  const bool packed = is_gzipped(tile.bytes) && accepts_gzip(request);
  Response response = text_response(packed ? std::move(tile.bytes) : ungzipped(tile.bytes), tile.media_type);
  if (packed) response.headers["Content-Encoding"] = "gzip";
  response.headers["Vary"] = "Accept-Encoding";
  allow_caching(response, request);
  return response;
}

std::uint64_t admit_basemap(Node& node, const Request& request) {
  check_basemap_name(request.parameters.at("name"));
  return room_for_upload(node, request);
}

Response put_basemap(Node& node, Request& request) {
  const std::string& name = request.parameters.at("name");
  std::shared_ptr<const TempFile> file = request.spooled;
  if (!file) {
    request.headers["content-length"] = std::to_string(request.upload->size());
    room_for_upload(node, request);
    file = std::make_shared<TempFile>(node.folder.temp_folder());
    copy_stream(request.upload->source(), [&](std::string_view bytes) { file->write(bytes); });
  }
  const bool replaced = add_basemap(node.store, node.actor(request.user), name, file->path());
  return json_response({{"id", name}, {"replaced", replaced}}, replaced ? 200 : 201);
}

Response post_share(Node& node, Request& request) {
  return json_response({{"id", share_basemap(node.store, node.actor(request.user), request.parameters.at("name"),
                                             node.identity.name(), node.folder.temp_folder())}});
}

Response delete_basemap(Node& node, Request& request) {
  remove_basemap(node.store, node.actor(request.user), request.parameters.at("name"));
  node.events.publish("references", "{}");
  return {204};
}

Response get_tab_maps(Node& node, Request& /*request*/) { return json_response({{"tabs", tab_maps(node.store)}}); }

Response put_tab_map(Node& node, Request& request) {
  choose_tab_map(node.store, node.actor(request.user), request.parameters.at("tab"), request.json());
  return {204};
}

}  // namespace

Routes basemap_routes() {
  return {
      {"GET", "/api/basemaps", Role::viewer, "The base maps and overlays that are on this box", &get_basemaps},
      {"GET", "/api/basemaps/{name}/{z}/{x}/{y}", Role::viewer, "A tile of a base map", &get_tile},
      {"PUT", "/api/basemaps/{name}", Role::admin, "Add or replace a base map", &put_basemap, &admit_basemap},
      {"POST", "/api/basemaps/{name}/share", Role::admin, "Give the fleet a map in this box's folder", &post_share},
      {"DELETE", "/api/basemaps/{name}", Role::admin, "Remove a base map from every box", &delete_basemap},
      {"GET", "/api/tab-maps", Role::viewer, "The base map and opacity of each tab", &get_tab_maps},
      {"PUT", "/api/tab-maps/{tab}", Role::admin, "Choose them for one tab", &put_tab_map},
  };
}

}  // namespace xics
