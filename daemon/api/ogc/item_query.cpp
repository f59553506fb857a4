#include "daemon/api/ogc/item_query.hpp"

#include <algorithm>

#include "daemon/api/features/feature_query.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/ogc/cql.hpp"
#include "storage/base/text.hpp"

namespace xics::ogc {
namespace {

std::function<bool(const Feature&)> time_test(const Request& request, const Layer& layer, Stamp zone_offset) {
  // It sends a filter on any date field as this, and does not check the answer. Any answer could be wrong unnoticed.
  if (request.header("user-agent").find("QGIS/") != std::string::npos)
    throw Error{
        Errc::invalid,
        "this QGIS does not say which date field a filter is on; use QGIS 3.40, or put the date before the field",
        "datetime"};
  const auto [from, to] = interval_from(request.query_text("datetime"));
  if (from > to) throw Error{Errc::invalid, "datetime ends before it begins", "datetime"};
  return [field = primary_time(layer), from = from, to = to, zone_offset](const Feature& feature) {
    const auto start = field != nullptr ? parse_time(feature.text(field->name), zone_offset) : std::nullopt;
    return !start || (*start <= to && *start + (field->type == FieldType::date ? day_ms - 1 : 0) >= from);
  };
}

void check_filter_language(const Request& request) {
  const std::string language = request.query_text("filter-lang");
  if (request.query.contains("filter-lang") && language != "cql2-text" && language != "cql-text")
    throw Error{Errc::invalid, fmt::format("filter-lang must be cql2-text, not {}", shown(language)), "filter-lang"};
}

}  // namespace

std::vector<Query> queries_from(const Request& request, const Collection& collection, Stamp zone_offset) {
  const Layer& layer = *collection.layer;
  check_format(request);
  check_filter_language(request);
  if (request.query.contains("filter-crs")) check_crs(request.query_text("filter-crs"), "filter-crs");
  // These mean nothing here, though they do under /api.
  for (const char* name : {"at", "deleted"})
    if (request.query.contains(name))
      throw Error{Errc::invalid, fmt::format("{} is no parameter of this address", shown(name)), name};

  Query query = query_from(request, layer, {"f", "limit", "cursor", "datetime", "filter", "filter-lang", "filter-crs"});
  if (collection.kind) narrow(query, collection.query().also);
  if (request.query.contains("datetime")) narrow(query, time_test(request, layer, zone_offset));
  if (request.query.contains("filter")) narrow(query, cql::test_from(request.query_text("filter"), layer, zone_offset));
  if (!query.box || (collection.kind && collection.kind != Kind::unplaced)) return {query};
  Query unplaced = query;
  unplaced.box.reset();
  unplaced.equal.emplace_back(cell::geometry, Value{});
  return {query, unplaced};
}

bool asks_for_all(const Request& request) {
  return std::ranges::all_of(request.query, [](const auto& parameter) {
    return parameter.first == "f" || parameter.first == "limit" || parameter.first == "crs";
  });
}

}  // namespace xics::ogc
