#include "daemon/exchange/export.hpp"

#include "daemon/exports/writers.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/value_json.hpp"
#include "sync/geojson/writer.hpp"

namespace xics {
namespace {

void write_geojson(Selection& selection, const TempFile& file) {
  const GeoJsonWriter writer{selection.layer};
  std::string text = R"({"type":"FeatureCollection","name":)";
  append_json_string(text, selection.layer.id);
  text += R"(,"features":[)";
  const char* separator = "\n";
  selection.scan(Query::Show::present, [&](const Feature& feature) {
    text += std::exchange(separator, ",\n");
    writer.append(text, feature);
    if (text.size() < limits::mib) return;
    file.write(text);
    text.clear();
  });
  file.write(text + "\n]}\n");
}

void write_sip4d(Selection& selection, const TempFile& file) {
  if (!selection.request.model.empty()) return write_standard_model(selection, file);
  BlobStore& blobs = selection.node.store.blobs();
  write_package({selection.request.layer.mode, selection.layer, selection.sender,
                 [&](const auto& visit) { selection.scan(Query::Show::both, visit); },
                 [&](const Hash& sha256) { return blobs.path_of(sha256); }},
                file.path());
}

struct ExportFormat {
  std::string_view name;
  std::string_view extension;
  std::string_view media_type;
  // May replace the file, so it is opened again afterwards.
  void (*write)(Selection&, const TempFile&);
};

constexpr auto export_formats = std::to_array<ExportFormat>({
    {"sip4d", ".zip", "application/zip", &write_sip4d},
    {"geojson", ".geojson", "application/geo+json", &write_geojson},
    {"csv", ".csv", "text/csv; charset=utf-8", &write_csv},
    {"xlsx", ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", &write_xlsx},
    {"kml", ".kml", "application/vnd.google-earth.kml+xml", &write_kml},
    {"shp", ".shp.zip", "application/zip", &write_shapefiles},
    {"gpkg", ".gpkg", "application/geopackage+sqlite3", &write_geopackage},
});

}  // namespace

ExportedFile export_layer(Node& node, const ExportRequest& request) {
  if (!request.model.empty() && request.format != "sip4d")
    fail(Errc::invalid, "a standard model is written as sip4d, not {}", shown(request.format));
  for (const ExportFormat& format : export_formats) {
    if (format.name != request.format) continue;
    Selection selection{node, request};
    auto file = std::make_shared<TempFile>(node.folder.scratch_folder());
    format.write(selection, *file);
    return {std::move(file), std::string{format.media_type}, std::string{format.extension}};
  }
  fail(Errc::invalid, "the format is one of {}, not {}", joined(export_format_names(), ", "), shown(request.format));
}

std::vector<std::string> export_format_names() {
  std::vector<std::string> names;
  names.reserve(export_formats.size());
  for (const ExportFormat& format : export_formats) names.emplace_back(format.name);
  return names;
}

std::string export_format_for(const Path& file) {
  const std::string extension = ascii_lower(file.extension().string());
  if (extension == ".shp" || ascii_lower(file.filename().string()).ends_with(".shp.zip")) return "shp";
  for (const ExportFormat& format : export_formats)
    if (format.extension == extension) return std::string{format.name};
  return extension == ".json" ? "geojson" : "";
}

}  // namespace xics
