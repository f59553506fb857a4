#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_query.hpp"
#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/ogc/base.hpp"
#include "daemon/api/ogc/item_query.hpp"
#include "daemon/api/ogc/routes.hpp"
#include "daemon/api/ogc/seen.hpp"
#include "daemon/api/ogc/survey.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::ogc {
namespace {

// Where a page begins: "QUERY.AFTER.EXAMPLE.EXAMPLE". The examples led the first page, and do not come again.
struct Cursor {
  std::size_t query = 0;
  std::optional<Uuid> after{};
  std::set<Uuid> examples{};

  static Cursor parse(const std::string& text) {
    const std::vector<std::string_view> parts = split(text, '.');
    bool sound = parts.size() >= 2 && (parts[0] == "0" || parts[0] == "1");
    Cursor cursor{sound && parts[0] == "1" ? 1U : 0U};
    for (std::size_t index = 1; sound && index < parts.size(); ++index) {
      const std::optional<Uuid> id = Uuid::parse(parts[index]);
      sound = id || (index == 1 && parts[index].empty());
      if (index == 1)
        cursor.after = id;
      else if (id)
        cursor.examples.insert(*id);
    }
    if (!sound)
      throw Error{Errc::invalid, fmt::format("cursor must be from a next link, not {}", shown(text)), "cursor"};
    return cursor;
  }

  [[nodiscard]] std::string text() const {
    std::string text = fmt::format("{}.{}", query, after ? after->text() : "");
    for (const Uuid id : examples) text += '.' + id.text();
    return text;
  }
};

class Page {
 public:
  Page(Reader& reader, const Collection& collection, std::uint64_t limit)
      : layer_{*collection.layer}, view_{reader, collection.key, FeatureView::Detail::plain}, limit_{limit} {}

  // False when it is full.
  bool add(Feature feature) {
    constexpr std::size_t most_bytes = 32 * limits::mib;
    if (ids.size() == limit_ || json.size() > most_bytes) return false;
    if (!ids.empty()) json += ",\n";
    ids.insert(feature.id);
    view_.append(json, shown_feature(layer_, std::move(feature)));
    return true;
  }

  std::string json;
  std::set<Uuid> ids;

 private:
  const Layer& layer_;
  FeatureView view_;
  std::uint64_t limit_;
};

// Moves the cursor past what it adds. Returns whether more follows.
bool fill(Page& page, Reader& reader, const LayerKey& layer, const std::vector<Query>& queries, Cursor& cursor) {
  for (; cursor.query < queries.size(); ++cursor.query, cursor.after.reset()) {
    Query query = queries[cursor.query];
    query.after = cursor.after;
    bool full = false;
    reader.scan(layer, query, [&](Feature&& feature) {
      const Uuid id = feature.id;
      full = !cursor.examples.contains(id) && !page.add(std::move(feature));
      if (!full) cursor.after = id;
      return !full;
    });
    if (full) return true;
  }
  return false;
}

Response geojson_response(std::string body) {
  Response response = text_response(std::move(body), geojson_type);
  response.headers["Content-Crs"] = fmt::format("<{}>", crs84);
  return response;
}

Response list_items(Node& node, Request& request) {
  const Holdings before = node.store.holdings();
  Snapshot snapshot = node.store.read();
  const Collection collection = collection_in(snapshot.catalogue(), request);
  const std::vector<Query> queries = queries_from(request, collection, node.zone_offset);
  const bool first = !request.query.contains("cursor");
  Cursor cursor = first ? Cursor{} : Cursor::parse(request.query_text("cursor"));

  Page page{snapshot, collection,
            std::min<std::uint64_t>(query_count(request, "limit", 1, 100), limits::page_features)};
  if (asks_for_all(request))
    for (const Uuid id : survey_of(snapshot, collection).examples)
      if (auto example = snapshot.find(collection.key, id); example && page.add(std::move(*example)))
        cursor.examples.insert(id);
  const bool more = fill(page, snapshot, collection.key, queries, cursor);
  note_served(node, request, snapshot, collection.key, before, page.ids);

  const std::string url = collection_url(request, collection);
  TextMap next = request.query;
  next["cursor"] = cursor.text();
  Json head{{"type", "FeatureCollection"}, {"numberReturned", page.ids.size()}};
  head["links"] = {link_json("self", url + "/items" + query_string(request.query, true), geojson_type),
                   link_json("collection", url)};
  if (more) head["links"].push_back(link_json("next", url + "/items" + query_string(next, true), geojson_type));
  if (first && !more) {
    head["numberMatched"] = page.ids.size();
  } else if (first || !queries.front().also || snapshot.summary(collection.key).features <= limits::page_features) {
    // It is left out where it would mean reading a large layer through for every page.
    std::uint64_t matched = 0;
    for (const Query& query : queries) matched += snapshot.count(collection.key, query);
    head["numberMatched"] = matched;
  }
  std::string body = json_text(head);
  body.pop_back();
  return geojson_response(fmt::format("{},\"features\":[\n{}\n]}}\n", body, page.json));
}

Response get_item(Node& node, Request& request) {
  if (const auto crs = request.query.extract("crs")) check_crs(crs.mapped(), "crs");
  take_no_parameters(request);
  const Uuid id = feature_in(request);
  const Holdings before = node.store.holdings();
  Snapshot snapshot = node.store.read();
  const Collection collection = collection_in(snapshot.catalogue(), request);
  const auto feature = snapshot.find(collection.key, id);
  if (!feature || feature->deleted() || !collection.holds(*feature))
    no_such_feature({collection.key.mode, collection.id}, id, feature && feature->deleted());
  Page page{snapshot, collection, 1};
  page.add(*feature);
  note_served(node, request, snapshot, collection.key, before, page.ids);

  const std::string url = collection_url(request, collection);
  Json more{{"versions", versions_json(snapshot.revisions(collection.key, id))}};
  more["links"] = {link_json("self", url + "/items/" + id.text(), geojson_type), link_json("collection", url)};
  page.json.back() = ',';
  return geojson_response(page.json + json_text(more).substr(1));
}

}  // namespace

Routes item_routes() {
  return {
      {"GET", items_pattern, Role::viewer, "A page of features", &list_items},
      {"GET", item_pattern, Role::viewer, "One feature", &get_item},
  };
}

}  // namespace xics::ogc
