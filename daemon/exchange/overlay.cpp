#include "daemon/exchange/overlay.hpp"

#include "daemon/exchange/preview.hpp"
#include "daemon/maps/basemaps.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

ImportReport import_overlay(Node& node, const Format& format, const File& file, const ImportRequest& request,
                            const SourceOptions& options) {
  ImportReport report;
  report.overlay = request.layer.empty() ? Path{request.name}.stem().string() : request.layer;
  if (report.overlay.empty()) report.overlay = "overlay";
  if (request.mode == Mode::drill)
    report.warnings.emplace_back("an overlay is part of the base map, so it shows in live as well as in drill");
  check_basemap_name(report.overlay);
  report.overlay = own_basemap_name(node.store, report.overlay, node.identity.name());
  const auto replaced = describe_basemap(node.store, report.overlay);
  if (replaced && !replaced->overlay)
    ask_for("layer", "a base map is already named {}. Give the overlay another name with --layer",
            shown(report.overlay));

  const TempFolder folder{node.folder.temp_folder()};
  const Path tiles = format.cut_into_tiles(file, report.overlay, folder, options);
  const Box extent = MapFile::open(tiles)->describe().bounds;
  ++(replaced ? report.updated : report.created);
  if (request.dry_run) {
    report.preview = std::make_shared<ImportPreview>(format.title, extent);
    return report;
  }
  add_basemap(node.store, {node.identity.name(), node.clock.now()}, report.overlay, tiles);
  return report;
}

}  // namespace xics
