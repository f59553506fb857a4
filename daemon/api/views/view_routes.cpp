#include <cmath>
#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_query.hpp"
#include "daemon/api/views/routes.hpp"
#include "daemon/api/views/view_query.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/merge.hpp"
#include "storage/tiles/tile.hpp"
#include "sync/geojson/writer.hpp"

namespace xics {
namespace {

// Anything longer is no name or status, and the map shows nothing else.
constexpr std::size_t longest_text_on_map = 1'000;

// Writes features with only what a map or a list shows: no unset fields, attachments or versions.
class BriefWriter {
 public:
  BriefWriter(Node& node, const ViewRequest& view) : view_{view}, snapshot_{node.store.read()} {
    if (view.scope.at) return;
    for (const auto& [layer, id] : snapshot_.features_in_conflict(view.scope.layer.mode))
      if (layer == view.scope.layer) in_conflict_.insert(id);
  }

  // Whether the field may be shown to those whom the view is for.
  [[nodiscard]] bool shows(std::string_view name) const {
    const Field* field = snapshot_.catalogue().get(view_.scope.layer.id).field(name);
    return view_.filter.show == Filter::Show::all || field == nullptr || !field->personal;
  }

  // A JSON array. `trim` may make each feature smaller still.
  std::string json(std::vector<Feature> features, const std::function<void(Feature&)>& trim) {
    std::string out = "[";
    for (Feature& feature : features) {
      const std::string more =
          fmt::format(R"(,"updated":"{}"{})", format_stamp(feature.updated()), conflicts_member(feature.id));
      std::erase_if(feature.cells, [&](const Cell& each) { return !shows(each.name); });
      trim(feature);
      if (out.size() > 1) out += ',';
      writer_.append(out, feature, more);
    }
    return out + ']';
  }

 private:
  std::string conflicts_member(Uuid id) {
    if (!in_conflict_.contains(id)) return {};
    const std::vector<Revision> revisions = snapshot_.revisions(view_.scope.layer, id);
    Json fields = Json::array();
    for (const Conflict& conflict : Merge{revisions}.conflicts()) fields.push_back(conflict.field);
    return R"(,"conflicts":)" + json_text(fields);
  }

  const ViewRequest& view_;
  Snapshot snapshot_;
  GeoJsonWriter writer_{Layer{}};
  std::set<Uuid> in_conflict_;
};

void thin_geometry(Feature& feature, double degrees) {
  const Geometry* geometry = feature.geometry();
  if (geometry != nullptr && part_type(geometry->type()) != ShapeType::point)
    feature.set({std::string{cell::geometry}, Geometry{thinned(geometry->shape(), degrees)}});
}

Json box_json(const Box& box) { return box.empty() ? Json{} : Json{box.west, box.south, box.east, box.north}; }

// `object` with one more member, whose JSON is written already.
std::string with_features(const Json& object, const std::string& features) {
  std::string text = json_text(object);
  text.pop_back();
  return text.append(R"(,"features":)").append(features).append("}");
}

std::string picture_json(Node& node, const ViewRequest& view, const Box& box, int zoom) {
  Picture picture = node.views.picture(view, box, zoom);
  Json clusters = Json::array();
  for (const Cluster& cluster : picture.clusters)
    clusters.push_back({{"coordinates", {cluster.centre.lon, cluster.centre.lat}},
                        {"count", cluster.count},
                        {"bbox", box_json(cluster.bounds)},
                        {"statuses", cluster.statuses}});
  const double half_pixel = 180 / std::ldexp(tile_pixels, zoom);
  const auto trim = [&](Feature& feature) {
    thin_geometry(feature, half_pixel);
    std::erase_if(feature.cells, [](const Cell& each) {
      return each.value.text() != nullptr && each.value.text()->size() > longest_text_on_map;
    });
  };
  return with_features({{"id", view.scope.layer.id}, {"clusters", std::move(clusters)}},
                       BriefWriter{node, view}.json(std::move(picture.features), trim));
}

Response get_map(Node& node, Request& request) {
  const Mode mode = mode_in(request);
  const Box box = view_box_from(request).value_or(Box{-180, -90, 180, 90});
  const auto zoom = static_cast<int>(std::min<std::uint64_t>(query_count(request, "zoom", 0, 0), deepest_zoom));
  const Json layers = parse_json(request.query_text("layers"), "layers");
  if (!layers.is_object()) throw Error{Errc::invalid, R"(layers must be as {"shelter": "status"})", "layers"};
  std::vector<std::string> pictures;
  for (const auto& item : layers.items()) {
    const std::string status = text_member(layers, item.key()).value_or("");
    const ViewRequest view =
        view_from(node, request, {mode, item.key()}, status, item.key() == request.query_text("filtered"));
    pictures.push_back(picture_json(node, view, box, zoom));
  }
  return text_response(fmt::format(R"({{"layers":[{}]}})", joined(pictures, ",")), "application/json");
}

Response get_list(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  ListRequest wanted{view_from(node, request, layer, request.query_text("status"), true), view_box_from(request)};
  wanted.limit =
      static_cast<std::size_t>(std::min<std::uint64_t>(query_count(request, "limit", 0, 100), limits::page_features));
  if (std::string sort = request.query_text("sort"); !sort.empty()) {
    wanted.descending = sort.starts_with('-');
    sort.erase(0, wanted.descending ? 1 : 0);
    if (sort != "_updated") wanted.sort = field_named(node.store.catalogue()->get(layer.id), sort, "sort").name;
  }
  Listing listing = node.views.list(wanted);
  BriefWriter writer{node, wanted.view};
  const auto is_withheld = [&](const auto& total) { return !writer.shows(total.first); };
  std::erase_if(listing.totals, is_withheld);
  std::erase_if(listing.left_out, is_withheld);
  // A list needs to know only that there is a place.
  const std::string features =
      writer.json(std::move(listing.features), [](Feature& feature) { thin_geometry(feature, 360); });
  const Json summary{{"matched", listing.matched},   {"outside", listing.outside},
                     {"statuses", listing.statuses}, {"totals", listing.totals},
                     {"left_out", listing.left_out}, {"extent", box_json(listing.extent)}};
  return text_response(with_features(summary, features), "application/json");
}

}  // namespace

Routes view_routes() {
  return {
      {"GET", "/api/{mode}/map", Role::viewer, "Layers as the map draws them, clustered where they are dense",
       &get_map},
      {"GET", "/api/{mode}/collections/{layer}/list", Role::viewer, "A layer searched, filtered, sorted and totalled",
       &get_list},
  };
}

}  // namespace xics
