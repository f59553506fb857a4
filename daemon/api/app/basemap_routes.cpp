#include <nlohmann/json.hpp>

#include "daemon/api/app/routes.hpp"
#include "daemon/api/files/transfer.hpp"
#include "daemon/maps/folder.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

Path basemap_named_in(const Node& node, const Request& request) {
  return basemap_file(node.folder.path(), request.parameters.at("name"));
}

std::uint64_t admit_basemap(Node& node, const Request& request) {
  basemap_named_in(node, request);
  return room_for_upload(node, request);
}

Response put_basemap(Node& node, Request& request) {
  const std::string& name = request.parameters.at("name");
  try {
    MbTiles{request.spooled->path(), MbTiles::Open::to_read}.describe();
  } catch (const Error& error) {
    // Its own words name a temporary file, which means nothing to the sender.
    if (error.code() == Errc::disk_full) throw;
    fail(Errc::invalid, "{} is not a whole MBTiles file of PNG, JPEG or WebP tiles. Nothing changed", shown(name));
  }
  const Path target = basemap_named_in(node, request);
  const bool replaces = std::filesystem::exists(target);
  make_folder(folder_of(target));
  request.spooled->keep_as(target);
  return json_response({{"id", name}}, replaces ? 200 : 201);
}

Response delete_basemap(Node& node, Request& request) {
  if (!std::filesystem::remove(basemap_named_in(node, request)))
    fail(Errc::not_found, "there is no base map {}", shown(request.parameters.at("name")));
  return {204};
}

}  // namespace

Routes basemap_routes() {
  return {
      {"PUT", "/api/basemaps/{name}", Role::admin, "Add or replace a base map", &put_basemap, &admit_basemap},
      {"DELETE", "/api/basemaps/{name}", Role::admin, "Remove a base map", &delete_basemap},
  };
}

}  // namespace xics
