#include "sync/geojson/reader.hpp"

#include <simdjson.h>

#include <deque>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/value_json.hpp"
#include "sync/geojson/json_scanner.hpp"

namespace xics {
namespace {

namespace dom = simdjson::dom;
static_assert(JsonScanner::padding >= simdjson::SIMDJSON_PADDING);

struct ShapeNotes {
  RawFeature::Oddities& oddities;
  // Null for a strict reading.
  std::vector<Shape>* mixed_shapes = nullptr;
};

double quoted_coordinate(dom::element coordinate, ShapeNotes& notes) {
  std::string_view text;
  const bool is_text = notes.mixed_shapes != nullptr && coordinate.get(text) == simdjson::SUCCESS;
  const auto number = is_text ? parse_double(trimmed(text)) : std::nullopt;
  if (!number) fail(Errc::invalid, "the coordinate {} is not a number", shown(simdjson::minify(coordinate)));
  notes.oddities.quoted_coordinate = true;
  return *number;
}

dom::array coordinate_list(dom::element element) {
  dom::array list;
  if (element.get(list) != simdjson::SUCCESS)
    fail(Errc::invalid, "the coordinates are not nested as the type requires");
  return list;
}

Position position_from(dom::element element, ShapeNotes& notes) {
  std::array<double, 2> numbers{};
  std::size_t count = 0;
  for (const dom::element coordinate : coordinate_list(element)) {
    if (coordinate.is_array()) fail(Errc::invalid, "the coordinates are not nested as the type requires");
    if (count < numbers.size() && coordinate.get(numbers[count]) != simdjson::SUCCESS)
      numbers[count] = quoted_coordinate(coordinate, notes);
    if (coordinate.type() != dom::element_type::DOUBLE) notes.oddities.whole_number_coordinate = true;
    ++count;
  }
  if (count < 2) fail(Errc::invalid, "a position needs a longitude and a latitude");
  if (count > 2) notes.oddities.altitude = true;
  return {numbers[0], numbers[1]};
}

Shape::Part part_from(dom::element element, ShapeType type, ShapeNotes& notes) {
  Shape::Part part;
  const auto add_ring = [&](dom::element positions) {
    Shape::Ring& ring = part.emplace_back();
    for (const dom::element position : coordinate_list(positions)) ring.push_back(position_from(position, notes));
  };
  if (type == ShapeType::point)
    part.push_back({position_from(element, notes)});
  else if (type == ShapeType::line)
    add_ring(element);
  else
    for (const dom::element ring : coordinate_list(element)) add_ring(ring);
  return part;
}

std::optional<Shape> shape_from(dom::element geometry, ShapeNotes& notes);

// A collection of one kind of shape has one meaning, as the multi-part form of that kind.
std::optional<Shape> shape_from_collection(dom::array members, ShapeNotes& notes) {
  notes.oddities.collection = true;
  std::optional<Shape> all;
  for (const dom::element each : members) {
    auto shape = shape_from(each, notes);
    if (!shape) continue;
    if (!all) all = Shape{multi_type(shape->type), {}};
    if (all->type == multi_type(shape->type))
      std::move(shape->parts.begin(), shape->parts.end(), std::back_inserter(all->parts));
    else if (notes.mixed_shapes != nullptr)
      notes.mixed_shapes->push_back(std::move(*shape));
    else
      fail(Errc::invalid, "a GeometryCollection that mixes points, lines and polygons cannot be one feature; split it");
  }
  return all;
}

std::optional<Shape> shape_from(dom::element geometry, ShapeNotes& notes) {
  if (geometry.is_null()) return std::nullopt;
  std::string_view name;
  if (geometry["type"].get(name) != simdjson::SUCCESS) fail(Errc::invalid, "the geometry has no type");
  if (dom::array members; name == "GeometryCollection" && geometry["geometries"].get(members) == simdjson::SUCCESS)
    return shape_from_collection(members, notes);
  const auto type = shape_type_named(name);
  if (!type) fail(Errc::invalid, "unknown geometry type {}", shown(name));
  dom::element coordinates;
  if (geometry["coordinates"].get(coordinates) != simdjson::SUCCESS)
    fail(Errc::invalid, "the geometry has no coordinates");
  if (coordinate_list(coordinates).size() == 0) return std::nullopt;
  Shape shape{*type, {}};
  if (!is_multi(*type))
    shape.parts.push_back(part_from(coordinates, *type, notes));
  else
    for (const dom::element part : coordinate_list(coordinates))
      shape.parts.push_back(part_from(part, part_type(*type), notes));
  return shape;
}

class FeatureParser {
 public:
  // `json` must have the scanner's padding behind it.
  dom::element parse(std::string_view json, const std::string& place) {
    dom::element element;
    const auto error = parser_.parse(json.data(), json.size(), false).get(element);
    if (error == simdjson::SUCCESS) return element;
    const std::string where = place.empty() ? feature.place() : place;
    if (error == simdjson::UTF8_ERROR) fail(Errc::invalid, "{}: the text is not UTF-8", where);
    fail(Errc::invalid, "{} is not valid JSON: {}", where, simdjson::error_message(error));
  }

  void read(std::string_view json) {
    const dom::element element = parse(json, {});
    feature.id = {};
    feature.properties.clear();
    feature.shape.reset();
    feature.mixed_shapes.clear();
    feature.shape_fault.clear();
    feature.other_members.clear();
    feature.oddities = {.not_marked_as_feature = true, .no_properties = true};
    feature.fault.clear();
    made_text_.clear();
    try {
      read_members(element);
    } catch (const Error& error) {
      feature.fault = error.what();
    }
  }

  RawFeature feature;
  bool is_generous = false;

 private:
  void read_shape(dom::element geometry) {
    ShapeNotes notes{feature.oddities, is_generous ? &feature.mixed_shapes : nullptr};
    try {
      feature.shape = shape_from(geometry, notes);
    } catch (const Error& error) {
      if (!is_generous) throw;
      feature.mixed_shapes.clear();
      feature.shape_fault = error.what();
      dom::element coordinates;
      feature.shape_words =
          simdjson::minify(geometry["coordinates"].get(coordinates) == simdjson::SUCCESS ? coordinates : geometry);
      if (feature.shape_words.size() > limits::kib) feature.shape_words.clear();
    }
    if (!feature.mixed_shapes.empty()) feature.mixed_shapes.push_back(*std::exchange(feature.shape, {}));
  }

  void read_members(dom::element element) {
    dom::object members;
    if (element.get(members) != simdjson::SUCCESS) fail(Errc::invalid, "it is not a JSON object");
    std::optional<dom::element> geometry;
    for (const auto [key, value] : members) {
      std::string_view type;
      if (key == "properties")
        read_properties(value);
      else if (key == "geometry")
        geometry = value;
      else if (key == "id")
        feature.id = property_from(key, value);
      else if (key == "type" && value.get(type) == simdjson::SUCCESS && type == "Feature")
        feature.oddities.not_marked_as_feature = false;
      else if (is_generous)
        feature.other_members.push_back(property_from(key, value));
    }
    if (geometry) read_shape(*geometry);
    if (!geometry && feature.oddities.no_properties && feature.oddities.not_marked_as_feature)
      fail(Errc::invalid, "it is not a GeoJSON Feature");
  }

  void read_properties(dom::element element) {
    if (element.is_null()) return;
    dom::object properties;
    if (element.get(properties) != simdjson::SUCCESS) fail(Errc::invalid, "its properties are not a JSON object");
    feature.oddities.no_properties = false;
    for (const auto [key, value] : properties) feature.properties.push_back(property_from(key, value));
  }

  RawFeature::Property property_from(std::string_view name, dom::element value) {
    using Kind = Value::Kind;
    switch (value.type()) {
      case dom::element_type::STRING:
        return {name, Kind::text, value.get_string().value_unsafe()};
      case dom::element_type::INT64:
        return {.name = name, .kind = Kind::integer, .integer = value.get_int64().value_unsafe()};
      case dom::element_type::DOUBLE:
        return {.name = name, .kind = Kind::number, .number = value.get_double().value_unsafe()};
      case dom::element_type::BOOL:
        return {.name = name, .kind = Kind::flag, .integer = value.get_bool().value_unsafe() ? 1 : 0};
      case dom::element_type::NULL_VALUE:
        return {name};
      default:
        // Also a whole number too long for 64 bits, which would lose digits as a float.
        return {
            .name = name, .kind = Kind::text, .text = made_text_.emplace_back(simdjson::minify(value)), .nested = true};
    }
  }

  dom::parser parser_;
  std::deque<std::string> made_text_;
};

void read_feature_list(JsonScanner& in, FeatureParser& parser, const std::function<void(RawFeature&)>& visit) {
  in.expect('[', "to begin the list of features");
  if (in.take(']')) return;
  do {
    in.peek();
    ++parser.feature.number;
    parser.feature.line = in.line();
    parser.read(in.take_value());
    parser.feature.offset = in.offset();
    visit(parser.feature);
  } while (in.take(','));
  in.expect(']', "or a comma after a feature");
}

void read_lone_feature(const GeoJsonHeader& members, bool is_bare_geometry, FeatureParser& parser,
                       const std::function<void(RawFeature&)>& visit) {
  std::string json;
  for (const auto& [key, value] : members) {
    json += json.empty() ? '{' : ',';
    append_json_string(json, key);
    json += ':' + value;
  }
  json += '}';
  if (is_bare_geometry) json = R"({"type":"Feature","geometry":)" + json + '}';
  const simdjson::padded_string padded{json};
  parser.feature.number = parser.feature.line = 1;
  parser.read(padded);
  visit(parser.feature);
}

}  // namespace

Value RawFeature::Property::value() const {
  if (kind == Value::Kind::text) return text;
  if (kind == Value::Kind::integer) return integer;
  if (kind == Value::Kind::number) return number;
  return kind == Value::Kind::flag ? Value{integer != 0} : Value{};
}

const RawFeature::Property* RawFeature::property(std::string_view name) const {
  for (const Property& each : properties)
    if (each.name == name) return &each;
  return nullptr;
}

std::string RawFeature::place() const {
  return line > 1 ? fmt::format("feature {} (line {})", number, line) : fmt::format("feature {}", number);
}

GeoJsonHeader read_geojson(const ByteSource& source, const std::function<void(RawFeature&)>& visit,
                           GeoJsonReading reading) {
  constexpr std::size_t most_members = 100;
  JsonScanner in{source};
  FeatureParser parser;
  parser.is_generous = reading == GeoJsonReading::generous;
  GeoJsonHeader header;
  bool has_features = false;
  if (!in.take('{')) in.reject("this is not GeoJSON, which begins with {");
  for (bool more = in.peek() != '}'; more; more = in.take(',')) {
    if (in.peek() != '"') in.expect('"', "to begin a name");
    const std::string place = fmt::format("line {}", in.line());
    const std::string key{parser.parse(in.take_value(), place).get_string().value_unsafe()};
    in.expect(':', "after a name");
    if (key == "features") {
      has_features = true;
      read_feature_list(in, parser, visit);
    } else if (const std::string_view value = in.take_value(); header.size() < most_members) {
      header[key] = simdjson::minify(parser.parse(value, place));
    }
  }
  in.expect('}', "or a comma");
  if (in.peek() != '\0') in.reject("there is more after the end of the GeoJSON");
  if (has_features) return header;
  const bool is_feature = header.contains("type") && header["type"] == R"("Feature")";
  const bool is_bare_geometry = parser.is_generous && !is_feature && header.contains("type") &&
                                (header.contains("coordinates") || header.contains("geometries"));
  if (!is_feature && !is_bare_geometry) fail(Errc::invalid, R"(this is JSON but not GeoJSON: it has no "features")");
  read_lone_feature(header, is_bare_geometry, parser, visit);
  return header;
}

Geometry geometry_from_geojson(std::string_view json) {
  FeatureParser parser;
  const simdjson::padded_string padded{json};
  ShapeNotes notes{parser.feature.oddities};
  const auto shape = shape_from(parser.parse(padded, "the geometry"), notes);
  if (!shape) fail(Errc::invalid, "the geometry has no positions; give null for a feature with no place");
  return Geometry{*shape};
}

}  // namespace xics
