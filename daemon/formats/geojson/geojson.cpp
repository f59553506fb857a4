#include "daemon/formats/geojson/geojson.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "daemon/formats/common/places/coordinate_survey.hpp"
#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "daemon/formats/geojson/property_reader.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/value_json.hpp"
#include "sync/geojson/writer.hpp"

namespace xics::geojson {
namespace {

// QGIS writes "urn:ogc:def:crs:EPSG::6677".
std::string crs_to_convert_from(const std::string& member, const std::string& chosen) {
  const std::size_t end = member.find('"', member.find("EPSG"));
  Crs crs;
  if (!chosen.empty()) {
    crs = Crs::chosen(chosen);
  } else if (end != std::string::npos) {
    const std::size_t start = member.find_last_not_of("0123456789", end - 1) + 1;
    crs = {"EPSG:" + member.substr(start, end - start)};
  } else {
    check_degrees(member);
  }
  return crs.needs_no_conversion() ? "" : crs.definition;
}

// Leaves the first kind as the feature's shape, and returns the others.
std::vector<Shape> split_mixed_shapes(RawFeature& feature) {
  if (feature.mixed_shapes.empty()) return {};
  std::vector<Shape> shapes = one_of_each_kind(std::move(feature.mixed_shapes));
  feature.shape = std::move(shapes.front());
  shapes.erase(shapes.begin());
  return shapes;
}

// Either way round.
bool is_point_off_earth(const std::optional<Shape>& shape) {
  if (!shape || shape->type != ShapeType::point) return false;
  const Position position = shape->bounds().centre();
  return !is_on_earth(position) && !is_in_japan({position.lat, position.lon});
}

// Names each member that is neither a property nor GeoJSON's or a server's own, with its first value.
class UnreadMembers {
 public:
  void add(std::string_view name, std::string_view text) {
    constexpr std::size_t most_named = 20;
    constexpr auto own = std::to_array<std::string_view>(
        {"type", "crs", "bbox", "links", "timeStamp", "geometry_name", "updated", "versions"});
    if (text.empty() || std::ranges::count(own, name) > 0 || names_.size() == most_named ||
        !names_.emplace(name).second)
      return;
    warnings.push_back(fmt::format("the member {} is no property, and was not imported: {}", shown(name), shown(text)));
  }

  std::vector<std::string> warnings;

 private:
  std::set<std::string> names_;
};

class GeoJsonSource final : public Source {
 public:
  GeoJsonSource(const File& file, const SourceOptions& options)
      : file_{file}, properties_{PropertyReader::Dialect::plain, {}} {
    CoordinateSurvey coordinates;
    UnreadMembers unread;
    bool has_bad_shape = false;
    bool has_point_off_earth = false;
    const auto survey = [&](RawFeature& feature) {
      for (const RawFeature::Property& each : feature.other_members) unread.add(each.name, each.text);
      has_bad_shape = has_bad_shape || !feature.shape_fault.empty();
      has_point_off_earth = has_point_off_earth || is_point_off_earth(feature.shape);
      info_.rows += 1 + split_mixed_shapes(feature).size();
      properties_.survey(feature);
      if (feature.shape) coordinates.add(*feature.shape);
    };
    GeoJsonHeader header = read_geojson(file.source(), survey, GeoJsonReading::generous);
    info_.format = "GeoJSON";
    info_.crs = crs_to_convert_from(header["crs"], options.reading.crs);
    if (info_.crs.empty()) coordinates.check({}, false);
    may_swap_axes_ = options.reading.axes.empty() && Crs{info_.crs}.is_in_degrees();
    properties_.finish_survey(info_);
    if (has_bad_shape || (has_point_off_earth && may_swap_axes_)) typed_place_ = add_typed_place_column(info_);
    if (header["type"] == R"("FeatureCollection")")
      for (const auto& [name, json] : header)
        if (name != "name" && json.find('"') != std::string::npos)
          unread.add(name, json.starts_with('"') ? parse_json(json, "the name").get<std::string>() : json);
    info_.warnings = std::move(unread.warnings);
    if (header["name"].starts_with('"'))
      info_.names.push_back(parse_json(header["name"], "the name").get<std::string>());
    info_.names.push_back(Path{options.name}.stem().string());
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }

  void read(const std::function<void(SourceRow&)>& visit) override {
    SourceRow row;
    const auto read_feature = [&](RawFeature& feature) {
      row.place = [&] { return feature.place(); };
      row.other_shapes = split_mixed_shapes(feature);
      properties_.read(feature, row);
      row.unread_place.reset();
      if (!feature.shape_fault.empty())
        row.unread_place = SourceRow::UnreadPlace{feature.shape_words, feature.shape_fault};
      if (feature.oddities.quoted_coordinate) row.mended.emplace_back("had coordinates in quotes, read as numbers");
      if (may_swap_axes_) put_swapped_axes_right(row);
      if (may_swap_axes_ && typed_place_) doubt_point_off_earth(row);
      if (typed_place_ && !row.shape_stamp) keep_typed_place(row, *typed_place_);
      visit_each_shape(row, visit);
    };
    read_geojson(file_.source(), read_feature, GeoJsonReading::generous);
  }

 private:
  const File& file_;
  PropertyReader properties_;
  SourceInfo info_;
  bool may_swap_axes_ = false;
  std::optional<std::size_t> typed_place_;
};

}  // namespace

// WGS 84, JGD2000 and JGD2011 agree to within a few metres.
void check_degrees(const std::string& crs) {
  if (crs.empty() || crs == "null") return;
  for (const char* degrees : {"CRS84\"", ":4326\"", "/4326\"", ":6668\"", ":4612\""})
    if (crs.find(degrees) != std::string::npos) return;
  fail(Errc::invalid,
       "the coordinates are in the system {}; GeoJSON must have WGS 84 degrees. Convert it with ogr2ogr -t_srs "
       "EPSG:4326",
       shown(crs));
}

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  return input.kind == Input::Kind::json ? std::make_unique<GeoJsonSource>(input.file, options) : nullptr;
}

void write_layer(const Selection& selection, const TempFile& file) {
  const GeoJsonWriter writer{selection.layer};
  std::string text = R"({"type":"FeatureCollection","name":)";
  append_json_string(text, selection.layer.id);
  text += R"(,"features":[)";
  const char* separator = "\n";
  selection.scan([&](const Feature& feature) {
    text += std::exchange(separator, ",\n");
    writer.append(text, feature);
    if (text.size() < limits::mib) return;
    file.write(text);
    text.clear();
  });
  file.write(text + "\n]}\n");
}

}  // namespace xics::geojson
