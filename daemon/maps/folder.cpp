#include "daemon/maps/folder.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::string_view basemaps_folder = "basemaps";
constexpr std::string_view basemap_extension = ".mbtiles";

// A credit is often written as HTML. The app shows it as text, where tags would be clutter.
std::string without_markup(std::string_view html) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> entities{
      {{"&copy;", "©"}, {"&amp;", "&"}, {"&nbsp;", " "}}};
  std::string text;
  while (!html.empty()) {
    const auto* entity =
        std::find_if(entities.begin(), entities.end(), [&](const auto& each) { return html.starts_with(each.first); });
    const std::size_t tag_end = html.front() == '<' ? html.find('>') : std::string_view::npos;
    if (tag_end != std::string_view::npos) {
      html.remove_prefix(tag_end + 1);
    } else {
      text += entity != entities.end() ? entity->second : html.substr(0, 1);
      html.remove_prefix(entity != entities.end() ? entity->first.size() : 1);
    }
  }
  return text;
}

Json describe_basemap(const Path& file) {
  MbTiles tiles{file, MbTiles::Open::to_read};
  const MbTiles::Description map = tiles.describe();
  const std::string id = file.stem().string();
  const auto modified = std::filesystem::last_write_time(file).time_since_epoch().count();
  return {{"id", id},
          {"name", map.name.empty() ? id : map.name},
          {"attribution", without_markup(map.attribution)},
          {"overlay", tiles.metadata("type") == "overlay"},
          {"minzoom", map.min_zoom},
          {"maxzoom", map.max_zoom},
          {"bounds", {map.bounds.west, map.bounds.south, map.bounds.east, map.bounds.north}},
          {"stamp", to_hex(short_hash(fmt::format("{} {}", modified, std::filesystem::file_size(file))))}};
}

}  // namespace

Path basemap_file(const Path& data_folder, std::string_view name) {
  check_name(name, "a base map's name");
  if (name.starts_with('.') || name.find('/') != std::string_view::npos)
    fail(Errc::invalid, "a base map's name cannot begin with a dot or have a slash, as {} does", shown(name));
  return data_folder / basemaps_folder / fmt::format("{}{}", name, basemap_extension);
}

Json list_basemaps(const Path& data_folder) {
  Json answer{{"basemaps", Json::array()}, {"problems", Json::array()}};
  for (const Path& file : files_in(data_folder / basemaps_folder, basemap_extension)) {
    try {
      answer["basemaps"].push_back(describe_basemap(file));
    } catch (const std::runtime_error& error) {
      answer["problems"].push_back(error.what());
    }
  }
  return answer;
}

}  // namespace xics
