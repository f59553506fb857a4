#include "daemon/exchange/export.hpp"

#include <map>

#include "daemon/media/media_type.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/value_json.hpp"
#include "sync/geojson/writer.hpp"

namespace xics {
namespace {

// The features of one export, as they may leave.
class Selection {
 public:
  Selection(Node& from, const ExportRequest& wanted) : node{from}, request{wanted}, snapshot_{from.store.read()} {
    layer = snapshot_.catalogue().get(request.layer.id);
    if (request.for_public) std::erase_if(layer.fields, [](const Field& field) { return field.personal; });
  }

  void scan(Query::Show show, const std::function<void(const Feature&)>& visit) {
    if (request.for_public && layer.personal) return;
    snapshot_.scan(request.layer, {.show = show, .at = request.at}, [&](Feature&& feature) {
      node.check_running();
      if (request.for_public && !feature.published()) return true;
      // A field whose definition has not arrived might be personal too.
      if (request.for_public)
        std::erase_if(feature.cells, [&](const Cell& each) {
          return cell::is_list_item(each.name) || (cell::is_field(each.name) && layer.field(each.name) == nullptr);
        });
      visit(feature);
      return true;
    });
  }

  Node& node;
  const ExportRequest& request;
  Layer layer;

 private:
  Snapshot snapshot_;
};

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
  Node& node = selection.node;
  sip4d::Sender sender = node.config.sender;
  sender.open_to_public = selection.request.for_public;
  sip4d::PackageWriter package{
      selection.request.layer.mode, selection.layer, {{.list_items = true}, sender, node.folder.temp_folder()}};
  std::map<Hash, std::string_view> files;
  selection.scan(Query::Show::both, [&](const Feature& feature) {
    package.survey(feature);
    for (const Attachment& attachment : attachments_of(feature)) {
      files.emplace(attachment.original.sha256, extension_for(attachment.media_type));
      if (attachment.thumbnail) files.emplace(attachment.thumbnail->sha256, ".jpg");
    }
  });
  selection.scan(Query::Show::both, [&](const Feature& feature) { package.add(feature); });
  ZipWriter zip = package.finish();
  for (const auto& [sha256, extension] : files)
    if (node.store.blobs().has(sha256))
      zip.add_file(fmt::format("{}{}{}", sip4d::attachment_folder, to_hex(view_of(sha256)), extension),
                   node.store.blobs().path_of(sha256), ZipWriter::Packing::stored);
  zip.write_to(file.path());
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
});

}  // namespace

ExportedFile export_layer(Node& node, const ExportRequest& request) {
  for (const ExportFormat& format : export_formats) {
    if (format.name != request.format) continue;
    Selection selection{node, request};
    auto file = std::make_shared<TempFile>(node.folder.temp_folder());
    format.write(selection, *file);
    return {std::move(file), std::string{format.media_type}, std::string{format.extension}};
  }
  fail(Errc::invalid, "the format is one of {}, not {}", joined(export_format_names(), ", "), shown(request.format));
}

std::vector<std::string> export_format_names() {
  std::vector<std::string> names;
  for (const ExportFormat& format : export_formats) names.emplace_back(format.name);
  return names;
}

std::string export_format_for(const Path& file) {
  const std::string extension = ascii_lower(file.extension().string());
  for (const ExportFormat& format : export_formats)
    if (format.extension == extension) return std::string{format.name};
  return extension == ".json" ? "geojson" : "";
}

}  // namespace xics
