#include "daemon/exchange/overlay.hpp"

#include <algorithm>

#include "daemon/exchange/preview.hpp"
#include "daemon/maps/basemaps.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Two flights over one site never have quite the same edges.
bool covers_most_of(const Box& picture, const Box& earlier) {
  const double width = std::min(picture.east, earlier.east) - std::max(picture.west, earlier.west);
  const double height = std::min(picture.north, earlier.north) - std::max(picture.south, earlier.south);
  return width > 0 && width * height >= 0.9 * (earlier.east - earlier.west) * (earlier.north - earlier.south);
}

// Drone software gives every picture the same file name, and one of another place must not be lost to it.
std::string name_sparing_other_places(Node& node, const std::string& wanted, const Box& extent) {
  for (int number = 1;; ++number) {
    std::string name =
        own_basemap_name(node.store, number == 1 ? wanted : fmt::format("{} {}", wanted, number), node.identity.name());
    const auto held = describe_basemap(node.store, name);
    if (!held || (held->overlay && covers_most_of(extent, held->bounds))) return name;
  }
}

}  // namespace

ImportReport import_overlay(Node& node, const Format& format, const File& file, const ImportRequest& request,
                            const SourceOptions& options) {
  ImportReport report;
  report.overlay = request.layer.empty() ? Path{request.name}.stem().string() : request.layer;
  if (report.overlay.empty()) report.overlay = "overlay";
  if (request.mode == Mode::drill)
    report.warnings.emplace_back("an overlay is part of the base map, so it shows in live as well as in drill");
  check_basemap_name(report.overlay);
  const std::string wanted = report.overlay;
  report.overlay = own_basemap_name(node.store, wanted, node.identity.name());
  if (const auto namesake = describe_basemap(node.store, report.overlay); namesake && !namesake->overlay)
    ask_for("layer", "a base map is already named {}. Give the overlay another name with --layer",
            shown(report.overlay));

  const TempFolder folder{node.folder.temp_folder()};
  const Path tiles = format.cut_into_tiles(file, report.overlay, folder, options);
  const Box extent = MapFile::open(tiles)->describe().bounds;
  if (request.layer.empty()) report.overlay = name_sparing_other_places(node, wanted, extent);
  const bool replaces = describe_basemap(node.store, report.overlay).has_value();
  if (replaces)
    report.warnings.push_back(
        fmt::format("this picture replaces the earlier {} on every box. To keep both, give the file another name",
                    shown(report.overlay)));
  ++(replaces ? report.updated : report.created);
  if (request.dry_run) {
    report.preview = std::make_shared<ImportPreview>(format.title, extent);
    return report;
  }
  add_basemap(node.store, {node.identity.name(), node.clock.now()}, report.overlay, tiles);
  signpost_basemap(node.store, report.overlay);
  return report;
}

}  // namespace xics
