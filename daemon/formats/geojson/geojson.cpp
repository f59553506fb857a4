#include "daemon/formats/geojson/geojson.hpp"

#include <nlohmann/json.hpp>

#include "daemon/formats/common/places/coordinate_survey.hpp"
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

class GeoJsonSource final : public Source {
 public:
  GeoJsonSource(const File& file, const SourceOptions& options)
      : file_{file}, properties_{PropertyReader::Dialect::plain, {}} {
    CoordinateSurvey coordinates;
    const auto survey = [&](RawFeature& feature) {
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
      if (!feature.shape_fault.empty()) row.unread_place = SourceRow::UnreadPlace{{}, feature.shape_fault};
      if (feature.oddities.quoted_coordinate) row.mended.emplace_back("had coordinates in quotes, read as numbers");
      if (may_swap_axes_) put_swapped_axes_right(row);
      visit_each_shape(row, visit);
    };
    read_geojson(file_.source(), read_feature, GeoJsonReading::generous);
  }

 private:
  const File& file_;
  PropertyReader properties_;
  SourceInfo info_;
  bool may_swap_axes_ = false;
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
