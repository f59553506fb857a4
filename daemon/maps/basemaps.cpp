#include "daemon/maps/basemaps.hpp"

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/references/arrival.hpp"

namespace xics {
namespace {

constexpr std::string_view basemaps_folder = "basemaps";

// One of the two places may be empty. Both are set when the fleet's is a copy of the one in the folder.
struct HeldMap {
  std::string id;
  Path in_folder{};
  std::optional<Reference> shared{};

  [[nodiscard]] const Path& file() const { return shared ? shared->file : in_folder; }
};

std::string name_with_box(std::string_view name, std::string box) {
  std::ranges::replace(box, '/', '-');
  return fmt::format("{} ({})", name, box);
}

bool is_copy_of(const Reference& shared, const HeldMap& map) {
  std::error_code absent;
  return !map.shared && (shared.name == map.id || shared.name == name_with_box(map.id, shared.box)) &&
         std::filesystem::file_size(map.in_folder, absent) == shared.blob.size;
}

// A link that leads to one of the fleet's files, or did until that was removed. It is no map of its own.
bool is_signpost(const Path& file) {
  std::error_code no_link;
  return std::filesystem::read_symlink(file, no_link).string().starts_with("../references/");
}

std::vector<HeldMap> held_maps(Store& store) {
  std::vector<HeldMap> maps;
  const auto is_taken = [&](const std::string& id) { return std::ranges::count(maps, id, &HeldMap::id) > 0; };
  for (const std::string_view extension : {".mbtiles", ".pmtiles"})
    for (const Path& file : files_in(store.folder() / basemaps_folder, extension))
      if (!is_signpost(file))
        maps.push_back({(is_taken(file.stem().string()) ? file.filename() : file.stem()).string(), file});
  // Oldest first, so that a namesake which arrives later does not take a map's id.
  std::vector<Reference> references = list_references(store, basemap_kind);
  std::ranges::stable_sort(references, {}, &Reference::added);
  for (const Reference& shared : references) {
    if (!shared.is_here()) continue;
    const auto original = std::ranges::find_if(maps, [&](const HeldMap& map) { return is_copy_of(shared, map); });
    if (original != maps.end()) {
      original->shared = shared;
      continue;
    }
    std::string id = shared.name;
    while (is_taken(id)) id = name_with_box(id, shared.box);
    maps.push_back({std::move(id), {}, shared});
  }
  return maps;
}

HeldMap held_map(Store& store, std::string_view id) {
  check_basemap_name(id);
  for (HeldMap& map : held_maps(store))
    if (map.id == id) return std::move(map);
  fail(Errc::not_found, "there is no base map {}", shown(id));
}

Json description_json(const MapDescription& map) {
  Json json{{"attribution", map.credit},
            {"overlay", map.overlay},
            {"minzoom", map.min_zoom},
            {"maxzoom", map.max_zoom},
            {"bounds", {map.bounds.west, map.bounds.south, map.bounds.east, map.bounds.north}}};
  if (!map.schema.empty()) json["schema"] = map.schema;
  if (map.lacks_sea) json["lacks_sea"] = true;
  return json;
}

Json listing_of(const HeldMap& map) {
  const MapDescription description = MapFile::open(map.file())->describe();
  Json json{{"id", map.id}, {"name", map.shared || description.name.empty() ? map.id : description.name}};
  json.update(description_json(description));
  if (map.shared) {
    json["stamp"] = to_hex(view_of(map.shared->blob.sha256).substr(0, 8));
    json["reference"] = map.shared->id.text();
    return json;
  }
  const auto modified = std::filesystem::last_write_time(map.in_folder).time_since_epoch().count();
  json["stamp"] = to_hex(short_hash(fmt::format("{} {}", modified, std::filesystem::file_size(map.in_folder))));
  return json;
}

// Once in a run for each, since a file may have been made with a bad tile, and hashing it is slow.
void doubt_map(Store& store, const HeldMap& map, Stamp now) {
  static std::mutex mutex;
  static std::set<Path> found_sound;
  const std::lock_guard lock{mutex};
  if (map.shared && !found_sound.contains(map.file()) && verify_reference(store, map.shared->blob, now))
    found_sound.insert(map.file());
}

// SQLite cannot read a file that is marked for a write-ahead log without making two more beside it.
void unmark_write_ahead_log(const Path& file) {
  constexpr std::size_t versions_at = 18;
  const std::string header = File::open(file).read_at(0, versions_at + 2);
  if (!header.starts_with("SQLite format 3") || !header.ends_with("\2\2")) return;
  std::fstream{file, std::ios::in | std::ios::out | std::ios::binary}.seekp(versions_at).write("\1\1", 2);
}

void give_to_fleet(Store& store, const Actor& actor, const std::string& name, const Path& file) {
  check_basemap_name(name);
  Json about;
  try {
    unmark_write_ahead_log(file);
    const auto map = MapFile::open(file);
    about = description_json(map->describe());
    map->check();
  } catch (const Error& error) {
    if (!error.is_bad_input()) throw;
    fail(Errc::invalid, "{} was not added: {}", shown(name), error.what());
  }
  add_reference(store, actor, {std::string{basemap_kind}, name, json_text(about)}, file);
}

}  // namespace

void check_basemap_name(std::string_view name) {
  check_name(name, "a base map's name");
  if (name.starts_with('.') || name.find('/') != std::string_view::npos)
    fail(Errc::invalid, "a base map's name cannot begin with a dot or have a slash, as {} does", shown(name));
}

Path claim_basemap_file(const Path& data_folder, std::string_view name) {
  check_basemap_name(name);
  Path file = data_folder / basemaps_folder / fmt::format("{}.mbtiles", name);
  if (is_signpost(file)) std::filesystem::remove(file);
  return file;
}

void signpost_basemap(Store& store, std::string_view id) {
  const Path link = claim_basemap_file(store.folder(), id);
  make_folder(link.parent_path());
  std::error_code disk_without_links;
  std::filesystem::create_symlink(".." / held_map(store, id).file().lexically_relative(store.folder()), link,
                                  disk_without_links);
}

Json list_basemaps(Store& store) {
  Json answer{{"basemaps", Json::array()}, {"problems", Json::array()}};
  for (const HeldMap& map : held_maps(store)) {
    try {
      answer["basemaps"].push_back(listing_of(map));
    } catch (const std::runtime_error& error) {
      answer["problems"].push_back(fmt::format("{}: {}", map.shared ? map.id : map.in_folder.string(), error.what()));
      doubt_map(store, map, store.sound_time().value_or(0));
    }
  }
  return answer;
}

std::optional<MapDescription> describe_basemap(Store& store, std::string_view id) {
  for (const HeldMap& map : held_maps(store))
    if (map.id == id) return MapFile::open(map.file())->describe();
  return std::nullopt;
}

ServedTile basemap_tile(Store& store, std::string_view id, const Tile& tile, Stamp now) {
  const HeldMap map = held_map(store, id);
  try {
    std::string bytes = MapFile::open(map.file())->tile(tile);
    if (bytes.empty()) fail(Errc::not_found, "the base map has no such tile");
    const std::string_view type = media_type_of_tile(bytes);
    if (type.empty()) fail(Errc::invalid, "the map file is damaged or was cut short");
    return {std::move(bytes), type};
  } catch (const Error& error) {
    if (error.code() != Errc::invalid) throw;
    doubt_map(store, map, now);
    fail(Errc::unavailable, "{}: {}", shown(id), error.what());
  }
}

bool add_basemap(Store& store, const Actor& actor, const std::string& name, const Path& file) {
  const std::vector<HeldMap> before = held_maps(store);
  const bool was_shared = std::ranges::count(list_references(store, basemap_kind), name, &Reference::name) > 0;
  give_to_fleet(store, actor, name, file);
  const auto replaced = std::ranges::find(before, name, &HeldMap::id);
  if (replaced != before.end() && !replaced->in_folder.empty()) std::filesystem::remove(replaced->in_folder);
  return was_shared || replaced != before.end();
}

std::string own_basemap_name(Store& store, const std::string& name, const std::string& box) {
  for (const Reference& each : list_references(store, basemap_kind))
    if (each.name == name && each.box != box) return name_with_box(name, box);
  return name;
}

std::string share_basemap(Store& store, const Actor& actor, const std::string& name, const std::string& box,
                          const Path& temp_folder) {
  const HeldMap map = held_map(store, name);
  if (map.in_folder.empty()) return name;
  const File original = File::open(map.in_folder);
  if (const std::uint64_t free = free_disk_bytes(temp_folder); original.size() + limits::disk_reserve_bytes > free)
    fail(Errc::disk_full, "the file has {}, and the disk only {} free. Nothing changed", byte_size(original.size()),
         byte_size(free));
  const TempFile copy{temp_folder};
  copy_stream(original.source(), [&](std::string_view bytes) { copy.write(bytes); });
  std::string shared_name = own_basemap_name(store, name, box);
  give_to_fleet(store, actor, shared_name, copy.path());
  return shared_name;
}

void remove_basemap(Store& store, const Actor& actor, std::string_view id) {
  check_basemap_name(id);
  const std::vector<HeldMap> maps = held_maps(store);
  const auto map = std::ranges::find(maps, id, &HeldMap::id);
  const bool is_held = map != maps.end() && !(map->shared && map->shared->outdated);
  bool found = is_held;
  // Otherwise it has not arrived, and its forerunner goes with it.
  for (const Reference& each : list_references(store, basemap_kind))
    if (is_held ? map->shared && map->shared->id == each.id : each.name == id && !each.outdated) {
      remove_reference(store, actor, each.id);
      found = true;
    }
  if (!found) fail(Errc::not_found, "there is no base map {}", shown(id));
  if (map != maps.end() && !map->in_folder.empty()) std::filesystem::remove(map->in_folder);
  claim_basemap_file(store.folder(), id);
}

}  // namespace xics
