#include <nlohmann/json.hpp>

#include "daemon/api/features/paths.hpp"
#include "daemon/api/ogc/collection.hpp"
#include "daemon/api/ogc/routes.hpp"
#include "storage/base/build_info.hpp"
#include "storage/base/embedded.hpp"

namespace xics {

// daemon/api/ogc/openapi.json. What every operation or query parameter shares is left out there, and added here.
EmbeddedFiles openapi_files();

namespace ogc {
namespace {

Json reference_to(std::string_view component) { return {{"$ref", fmt::format("#/components/{}", component)}}; }

void complete_operation(const std::string& path, Json& operation) {
  for (const char* name : {"collectionId", "featureId"})
    if (path.find(name) != std::string::npos)
      operation["parameters"].push_back(reference_to(fmt::format("parameters/{}", name)));
  operation["parameters"].push_back(reference_to("parameters/f"));
  operation["responses"]["default"] = reference_to("responses/problem");
}

Response get_openapi(Node& /*node*/, Request& request) {
  take_no_parameters(request);
  Json document = Json::parse(openapi_files().front().bytes);
  document["info"]["version"] = program_version();
  document["servers"] = Json::array({{{"url", landing_url(request)}}});
  for (const auto& path : document["paths"].items())
    for (Json& operation : path.value()) complete_operation(path.key(), operation);
  for (const auto& item : document["components"]["parameters"].items())
    if (Json& parameter = item.value(); !parameter.contains("in"))
      parameter.update(Json{{"name", item.key()},
                            {"in", "query"},
                            {"required", false},
                            {"style", "form"},
                            {"explode", parameter.value("explode", false)}});
  return text_response(json_text(document), openapi_type);
}

}  // namespace

Routes openapi_routes() { return {{"GET", "/ogc/{mode}/openapi", Role::viewer, "The API's definition", &get_openapi}}; }

}  // namespace ogc
}  // namespace xics
