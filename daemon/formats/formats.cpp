#include "daemon/formats/formats.hpp"

#include <algorithm>

#include "daemon/formats/csv/csv.hpp"
#include "daemon/formats/geojson/geojson.hpp"
#include "daemon/formats/geopackage/geopackage.hpp"
#include "daemon/formats/geotiff/geotiff.hpp"
#include "daemon/formats/gml/gml.hpp"
#include "daemon/formats/gpx/gpx.hpp"
#include "daemon/formats/kml/kml.hpp"
#include "daemon/formats/ods/ods.hpp"
#include "daemon/formats/shapefile/shapefile.hpp"
#include "daemon/formats/sip4d/sip4d.hpp"
#include "daemon/formats/xls/xls.hpp"
#include "daemon/formats/xlsx/xlsx.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// A file is offered to the readers in this order.
constexpr auto format_table = std::to_array<Format>({
    {.name = "sip4d",
     .title = "SIP4D-ZIP",
     .read = &sip4d::read_source,
     .member_endings = ".zip",
     .write = &sip4d::write_layer,
     .write_model = &sip4d::write_model,
     .output_endings = ".zip",
     .media_type = "application/zip"},
    {.name = "geojson",
     .title = "GeoJSON",
     .read = &geojson::read_source,
     .member_endings = ".geojson",
     .write = &geojson::write_layer,
     .output_endings = ".geojson .json",
     .media_type = "application/geo+json"},
    {.name = "csv",
     .title = "CSV, TSV",
     .read = &csv::read_source,
     .member_endings = ".csv .tsv",
     .write = &csv::write_layer,
     .output_endings = ".csv",
     .media_type = "text/csv; charset=utf-8"},
    {.name = "xlsx",
     .title = "xlsx",
     .read = &xlsx::read_source,
     .member_endings = ".xlsx",
     .write = &xlsx::write_layer,
     .output_endings = ".xlsx",
     .media_type = xlsx::media_type},
    {.name = "kml",
     .title = "KML, KMZ",
     .read = &kml::read_source,
     .member_endings = ".kml .kmz",
     .write = &kml::write_layer,
     .output_endings = ".kml",
     .media_type = "application/vnd.google-earth.kml+xml"},
    {.name = "shp",
     .title = "shapefile",
     .read = &shapefile::read_source,
     .write = &shapefile::write_layer,
     .output_endings = ".shp.zip .shp",
     .media_type = "application/zip"},
    {.name = "gpkg",
     .title = "GeoPackage",
     .read = &geopackage::read_source,
     .member_endings = ".gpkg",
     .write = &geopackage::write_layer,
     .output_endings = ".gpkg",
     .media_type = "application/geopackage+sqlite3"},
    {.title = "GPX", .read = &gpx::read_source, .member_endings = ".gpx"},
    {.title = "xls", .read = &xls::read_source, .member_endings = ".xls"},
    {.title = "ods", .read = &ods::read_source, .member_endings = ".ods"},
    {.title = "GML", .read = &gml::read_source, .member_endings = ".gml"},
    {.title = "GeoTIFF", .is_picture = &geotiff::is_picture, .cut_into_tiles = &geotiff::cut_into_tiles},
});

}  // namespace

std::span<const Format> formats() { return format_table; }

std::vector<std::string> export_format_names() {
  std::vector<std::string> names;
  for (const Format& format : format_table)
    if (format.write != nullptr) names.emplace_back(format.name);
  return names;
}

const Format& export_format_named(const std::string& name) {
  for (const Format& format : format_table)
    if (format.write != nullptr && format.name == name) return format;
  fail(Errc::invalid, "the format is one of {}, not {}", joined(export_format_names(), ", "), shown(name));
}

const Format* export_format_for(const Path& file) {
  const std::string name = ascii_lower(file.filename().string());
  const Format* found = nullptr;
  std::size_t longest = 0;
  for (const Format& format : format_table)
    for (const std::string_view ending : split(format.output_endings, ' '))
      if (ending.size() > longest && name.ends_with(ending)) {
        found = &format;
        longest = ending.size();
      }
  return found;
}

const Format* picture_format_of(const File& file) {
  for (const Format& format : format_table)
    if (format.is_picture != nullptr && format.is_picture(file)) return &format;
  return nullptr;
}

}  // namespace xics
