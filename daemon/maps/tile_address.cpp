#include "daemon/maps/tile_address.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string escaped_layers(std::string_view layers) {
  std::string text;
  for (const char each : layers) {
    const auto byte = static_cast<unsigned char>(each);
    const bool plain =
        byte < 0x80 && (std::isalnum(byte) != 0 || std::string_view{",:_-."}.find(each) != std::string_view::npos);
    text += plain ? std::string(1, each) : fmt::format("%{:02X}", byte);
  }
  return text;
}

std::string mercator_box(const Tile& tile) {
  constexpr double half_world = 20037508.342789244;
  const auto metres = [&](std::int64_t index) {
    return std::ldexp(2 * half_world * static_cast<double>(index), -tile.zoom) - half_world;
  };
  return fmt::format("{:.4f},{:.4f},{:.4f},{:.4f}", metres(tile.x), 0 - metres(tile.y + 1), metres(tile.x + 1),
                     0 - metres(tile.y));
}

}  // namespace

bool is_archive_address(std::string_view url) {
  return ascii_lower(url.substr(0, url.find('?'))).ends_with(".pmtiles");
}

// People paste the address of GetCapabilities, whose own parameters may include a key that the server needs.
std::string wms_pattern(std::string_view service, std::string_view layers) {
  constexpr std::array<std::string_view, 8> ours{"service", "request", "layers", "crs",
                                                 "srs",     "bbox",    "width",  "height"};
  const std::size_t mark = std::min(service.find('?'), service.size());
  std::string pattern = std::string{service.substr(0, mark)} + '?';
  std::vector<std::string> given;
  bool is_old = false;
  for (const std::string_view parameter : split(service.substr(std::min(mark + 1, service.size())), '&')) {
    const std::string name = ascii_lower(parameter.substr(0, parameter.find('=')));
    if (name.empty() || std::ranges::count(ours, name) > 0) continue;
    given.push_back(name);
    is_old = is_old || ascii_lower(parameter).starts_with("version=1.1");
    pattern += fmt::format("{}&", parameter);
  }
  for (const auto& [name, value] :
       {std::pair{"VERSION", "1.3.0"}, {"STYLES", ""}, {"FORMAT", "image/png"}, {"TRANSPARENT", "TRUE"}})
    if (std::ranges::count(given, ascii_lower(name)) == 0) pattern += fmt::format("{}={}&", name, value);
  return pattern + fmt::format("SERVICE=WMS&REQUEST=GetMap&LAYERS={}&{}=EPSG:3857&WIDTH=256&HEIGHT=256&BBOX={{bbox}}",
                               escaped_layers(layers), is_old ? "SRS" : "CRS");
}

std::string address_of_tile(std::string pattern, const Tile& tile) {
  const std::string given = pattern;
  const auto fill = [&](std::string_view blank, const std::string& text) {
    const std::size_t place = pattern.find(blank);
    if (place != std::string::npos) pattern.replace(place, blank.size(), text);
    return place != std::string::npos;
  };
  if (fill("{bbox}", mercator_box(tile))) return pattern;
  const bool from_south = fill("{-y}", std::to_string((std::int64_t{1} << tile.zoom) - 1 - tile.y));
  for (const auto& [blank, number] : {std::pair{"{z}", std::int64_t{tile.zoom}}, {"{x}", tile.x}, {"{y}", tile.y}})
    if (!fill(blank, std::to_string(number)) && !(from_south && std::string_view{blank} == "{y}"))
      fail(Errc::invalid, "the tile address {} lacks {}", shown(given), blank);
  return pattern;
}

}  // namespace xics
