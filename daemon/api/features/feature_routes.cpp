#include "daemon/api/features/feature_copy.hpp"
#include "daemon/api/features/feature_query.hpp"
#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/features/routes.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/entry.hpp"

namespace xics {
namespace {

std::string page_link(const Request& request, std::string_view relation, const TextMap& query) {
  const std::string items = collection_path({mode_in(request), request.parameters.at("layer")}) + "/items";
  return fmt::format(R"({{"rel":"{}","type":"{}","href":"{}{}{}"}})", relation, geojson_type, request.origin(), items,
                     query_string(query, true));
}

Response list_features(Node& node, Request& request) {
  if (asks_for_copy(request)) return get_lacking_features(node, request);
  constexpr std::size_t most_page_bytes = 32 * limits::mib;
  const LayerKey layer = layer_in(node, request);
  const std::uint64_t limit = std::min<std::uint64_t>(query_count(request, "limit", 1, 100), limits::page_features);
  std::uint64_t to_skip = query_count(request, "offset", 0, 0);
  const auto sync = request.query_flag("detail") ? std::optional{node.sync_status()} : std::nullopt;

  Snapshot snapshot = node.store.read();
  Query query = query_from(request, snapshot.catalogue().get(layer.id), {"limit", "offset", "after", "detail", "f"});
  const Query all_pages = query;
  if (request.query.contains("after") && !(query.after = Uuid::parse(request.query_text("after"))))
    throw Error{Errc::invalid, "after must be a feature's id, not " + shown(request.query_text("after")), "after"};
  const bool from_start = !query.after && to_skip == 0;
  const FeatureView view{snapshot, layer,
                         sync && !query.at ? FeatureView::Detail::versions : FeatureView::Detail::plain,
                         sync ? &*sync : nullptr};

  std::string features;
  std::uint64_t returned = 0;
  Uuid last;
  bool more = false;
  snapshot.scan(layer, query, [&](Feature&& feature) {
    if (to_skip > 0) {
      --to_skip;
      return true;
    }
    more = returned == limit || features.size() > most_page_bytes;
    if (more) return false;
    if (returned++ > 0) features += ",\n";
    view.append(features, feature);
    last = feature.id;
    return true;
  });

  std::string links = page_link(request, "self", request.query);
  if (more) {
    TextMap next = request.query;
    next.erase("offset");
    next["after"] = last.text();
    links += ',' + page_link(request, "next", next);
  }
  const std::uint64_t matched = from_start && !more ? returned : snapshot.count(layer, all_pages);
  return text_response(fmt::format("{{\"type\":\"FeatureCollection\",\"numberMatched\":{},\"numberReturned\":{},"
                                   "\"links\":[{}],\"features\":[\n{}\n]}}\n",
                                   matched, returned, links, features),
                       geojson_type);
}

Response get_feature(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const Uuid id = feature_in(request);
  const auto at = request.query_time("at");
  const SyncStatus sync = node.sync_status();
  Snapshot snapshot = node.store.read();
  const auto feature = snapshot.find(layer, id, at);
  if (!feature || (feature->deleted() && !request.query_flag("deleted")))
    no_such_feature(layer, id, feature.has_value());
  std::string json;
  FeatureView{snapshot, layer, at ? FeatureView::Detail::plain : FeatureView::Detail::versions, &sync}.append(json,
                                                                                                              *feature);
  return text_response(std::move(json), geojson_type);
}

}  // namespace

Routes feature_routes() {
  return {
      {"GET", "/api/{mode}/collections/{layer}/items", Role::viewer, "A page of features", &list_features},
      {"GET", "/api/{mode}/collections/{layer}/items/{id}", Role::viewer, "One feature", &get_feature},
      {"GET", "/api/{mode}/collections/{layer}/digest", Role::viewer, "What a copy of a layer is compared with",
       &get_copy_digest},
  };
}

}  // namespace xics
