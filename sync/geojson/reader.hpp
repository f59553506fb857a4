#pragma once

#include <map>

#include "storage/base/file.hpp"
#include "storage/model/value.hpp"

namespace xics {

// A feature as the file has it, before any rule is applied. Its views last until the next feature is read.
struct RawFeature {
  struct Property {
    std::string_view name;
    // An array or object comes as its JSON text.
    Value::Kind kind = Value::Kind::null;
    std::string_view text{};
    std::int64_t integer = 0;
    double number = 0;
    bool nested = false;

    [[nodiscard]] Value value() const;
  };
  // What a strict reader objects to, and a generous one can mend.
  struct Oddities {
    bool whole_number_coordinate = false;
    bool altitude = false;
    bool collection = false;
    bool not_marked_as_feature = false;
    bool no_properties = false;
    bool quoted_coordinate = false;
  };

  // Counting from 1.
  std::uint64_t number = 0;
  std::uint64_t line = 0;
  // Bytes read so far.
  std::uint64_t offset = 0;
  Property id;
  std::vector<Property> properties;
  // Not yet checked or closed.
  std::optional<Shape> shape;
  // Only a generous reading sets these: the members of a collection that mixes kinds, and why a geometry could not be
  // read, with its coordinates if they are short. There is then no `shape`.
  std::vector<Shape> mixed_shapes;
  std::string shape_fault;
  std::string shape_words;
  // Those beside its properties, which only a generous reading keeps.
  std::vector<Property> other_members;
  Oddities oddities;
  // Not empty when the feature cannot be understood.
  std::string fault;

  [[nodiscard]] const Property* property(std::string_view name) const;
  // "feature 12 (line 340)".
  [[nodiscard]] std::string place() const;
};

// The top-level members other than `features`, as JSON text.
using GeoJsonHeader = std::map<std::string, std::string>;

// Streams a FeatureCollection or a single Feature. Throws Errc::invalid, with the place, when it is not valid JSON or
// not GeoJSON; features before that place have been visited by then.
// A generous reading, for people's files, also takes a bare geometry and coordinates in quotes.
enum class GeoJsonReading : bool { strict, generous };
GeoJsonHeader read_geojson(const ByteSource& source, const std::function<void(RawFeature&)>& visit,
                           GeoJsonReading reading = GeoJsonReading::strict);

// One geometry object, by the strict rules except that an altitude is dropped.
Geometry geometry_from_geojson(std::string_view json);

}  // namespace xics
