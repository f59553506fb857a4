#pragma once

#include "daemon/http/router.hpp"

// A layer as a GIS takes it: one kind of shape, and one type to a column.
namespace xics::ogc {

enum class Kind : std::uint8_t { point, line, polygon, unplaced };
std::string_view name_of_kind(Kind kind);
Kind kind_of_shape(const Geometry* geometry);

struct Collection {
  std::string id;
  LayerKey key;
  // Owned by the catalogue, which must outlive this.
  const Layer* layer = nullptr;
  // Without one it is the whole layer.
  std::optional<Kind> kind{};

  [[nodiscard]] bool holds(const Feature& feature) const { return !kind || kind_of_shape(feature.geometry()) == kind; }
  // Of all that it holds.
  [[nodiscard]] Query query() const;
};

Collection collection_of(const Catalogue& catalogue, const LayerKey& key, std::optional<Kind> kind);
// From `{mode}` and `{collectionId}`. Throws Errc::not_found.
Collection collection_in(const Catalogue& catalogue, const Request& request);

// "http://host/ogc/live", and "http://host/ogc/live/collections/shelter".
std::string landing_url(const Request& request);
std::string collection_url(const Request& request, const Collection& collection);

// Adds a condition to the query's `also`.
void narrow(Query& query, std::function<bool(const Feature&)> test);

// A GIS would read words such as 約30 in a column of numbers as 0, or make the whole column text. So such a field is
// shown as null, and the words in a column beside it.
bool is_words(const Field& field, const Value& value);
std::string words_column(const Layer& layer, const Field& field);
// Null unless `column` is the name of such a column.
const Field* field_of_words(const Layer& layer, std::string_view column);
Value shown_value(const Field& field, const Value& value);
Feature shown_feature(const Layer& layer, Feature feature);

// The field that the parameter `datetime` asks about: the first time that people enter. May be null.
const Field* primary_time(const Layer& layer);

// Refuses every parameter but `f`.
void take_no_parameters(const Request& request);
void check_format(const Request& request);

}  // namespace xics::ogc
