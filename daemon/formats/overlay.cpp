#include "daemon/formats/overlay.hpp"

#include "daemon/basemap/folder.hpp"
#include "daemon/formats/open_file.hpp"
#include "daemon/formats/preview.hpp"
#include "storage/base/text.hpp"

namespace xics {

bool is_tiff(const File& file) {
  using namespace std::string_view_literals;
  const std::string start = file.read_at(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

ImportReport import_overlay(Node& node, const File& file, const ImportRequest& request) {
  ImportReport report;
  report.overlay = request.layer.empty() ? Path{request.name}.stem().string() : request.layer;
  if (report.overlay.empty()) report.overlay = "overlay";
  if (request.mode == Mode::drill)
    report.warnings.emplace_back("an overlay is part of the base map, so it shows in live as well as in drill");
  const Path target = basemap_file(node.folder.path(), report.overlay);
  const bool replaces = std::filesystem::exists(target);
  if (replaces && MbTiles{target, MbTiles::Open::to_read}.metadata("type") != "overlay")
    ask_for("layer", "a base map is already named {}. Give the overlay another name with --layer",
            shown(report.overlay));

  const TempFolder folder{node.folder.temp_folder()};
  put_in_folder(file.source(), folder, "image.tif");
  const std::string crs = request.reading.crs.empty() ? "" : Crs::chosen(request.reading.crs).definition;
  static_cast<void>(
      helper_of(node).run("read a GeoTIFF", folder, {"tiles", "image.tif", "tiles.mbtiles", report.overlay, crs}));
  const Path tiles = folder.path() / "tiles.mbtiles";
  const Box extent = MbTiles{tiles, MbTiles::Open::to_read}.describe().bounds;
  ++(replaces ? report.updated : report.created);
  if (request.dry_run) {
    report.preview = std::make_shared<ImportPreview>(extent);
    return report;
  }
  File::open(tiles).sync();
  make_folder(folder_of(target));
  move_file(tiles, target);
  return report;
}

}  // namespace xics
