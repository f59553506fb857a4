#include "daemon/formats/geojson/geojson.hpp"

#include <nlohmann/json.hpp>

#include "daemon/formats/common/places/crs.hpp"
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

class GeoJsonSource final : public Source {
 public:
  GeoJsonSource(const File& file, const SourceOptions& options)
      : file_{file}, properties_{PropertyReader::Dialect::plain, {}} {
    GeoJsonHeader header = read_geojson(file.source(), [&](const RawFeature& feature) {
      properties_.survey(feature);
      ++info_.rows;
    });
    info_.format = "GeoJSON";
    info_.crs = crs_to_convert_from(header["crs"], options.reading.crs);
    properties_.finish_survey(info_);
    if (header["name"].starts_with('"'))
      info_.names.push_back(parse_json(header["name"], "the name").get<std::string>());
    info_.names.push_back(Path{options.name}.stem().string());
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }

  void read(const std::function<void(SourceRow&)>& visit) override {
    SourceRow row;
    read_geojson(file_.source(), [&](RawFeature& feature) {
      row.place = [&] { return feature.place(); };
      properties_.read(feature, row);
      visit(row);
    });
  }

 private:
  const File& file_;
  PropertyReader properties_;
  SourceInfo info_;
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
