#include <unistd.h>

#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/maps/basemaps.hpp"
#include "daemon/maps/fetch.hpp"
#include "daemon/maps/tile_address.hpp"
#include "daemon/node/data_folder.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string text_or(const Arguments& arguments, std::string_view name, std::string_view fallback) {
  return arguments.has(name) ? arguments.text(name) : std::string{fallback};
}

FetchPlan plan_from(const Arguments& arguments) {
  const std::optional<Box> area = parse_box(arguments.text("--bbox"));
  if (!area || area->empty() || area->west < -180 || area->east > 180 || area->south < -90 || area->north > 90)
    throw UsageError{"--bbox must be WEST,SOUTH,EAST,NORTH in degrees, longitude first: 140.80,38.15,141.05,38.35"};
  const std::string zoom = text_or(arguments, "--zoom", "5-16");
  const std::vector<std::string_view> levels = split(zoom, '-');
  const std::int64_t first = parse_integer(levels.front()).value_or(-1);
  const std::int64_t last = parse_integer(levels.back()).value_or(-1);
  if (levels.size() > 2 || first < 0 || last < first || last > deepest_zoom)
    throw UsageError{fmt::format("--zoom must be MIN-MAX, from 0 to {}: 5-16", deepest_zoom)};
  const double rate = parse_double(text_or(arguments, "--rate", "4")).value_or(0);
  if (rate < 0.01) throw UsageError{"--rate must be a number of tiles a second, from 0.01 up"};
  const std::string url = text_or(arguments, "--url", gsi_tile_url);
  if (arguments.has("--wms") && !arguments.has("--url")) throw UsageError{"--wms needs --url, the address of the WMS"};
  if (arguments.has("--url") && !arguments.has("--credit") && !is_archive_address(url))
    throw UsageError{"--url needs --credit, to say on the map whose tiles they are"};
  return {claim_basemap_file(DataFolder{arguments.text("--data")}.path(), arguments.text("NAME")),
          *area,
          static_cast<int>(first),
          static_cast<int>(last),
          arguments.has("--wms") ? wms_pattern(url, arguments.text("--wms")) : url,
          text_or(arguments, "--credit", arguments.has("--url") ? "" : gsi_credit),
          rate,
          arguments.has("--overlay")};
}

std::string basemap_route(const std::string& name) { return "/api/basemaps/" + percent_encoded(name); }

// The map is there and works, so a failure here is no failure of the fetch.
void share_fetched(const Arguments& arguments) {
  try {
    const Json answer = Client{arguments}.call("POST", basemap_route(arguments.text("NAME")) + "/share");
    tell("The other boxes will get it as {}.", shown(text_or_empty(answer, "id")));
  } catch (const Error& error) {
    tell("Warning: the map is on this box only: {}", error.what());
  }
}

int add_basemap_file(const Arguments& arguments) {
  const std::string file = arguments.text("FILE");
  if (file == "-" && !arguments.has("--name")) throw UsageError{"a map on standard input needs --name"};
  const std::string name = text_or(arguments, "--name", Path{file}.stem().string());
  Request request{"PUT", basemap_route(name)};
  request.upload = open_input(file);
  const Json answer = Client{arguments}.call(std::move(request));
  print_result(fmt::format("{} {}. The other boxes will get it.\n",
                           answer.at("replaced") == true ? "Replaced" : "Added", shown(name)));
  return exit_done;
}

int list_basemap_files(const Arguments& arguments) {
  Client client{arguments};
  const Json here = client.call("GET", "/api/basemaps");
  const Json shared = client.call("GET", "/api/references?kind=basemap");
  for (const Json& each : shared.at("references")) {
    const auto size = each.at("size").get<std::uint64_t>();
    const std::string state = text_or_empty(each, "state");
    print_result(fmt::format(
        "{}\t{}\tfrom {}\t{}\n", shown(text_or_empty(each, "name")), byte_size(size), shown(text_or_empty(each, "box")),
        state == "waiting"   ? fmt::format("waiting, {}% here", 100 * each.at("received").get<std::uint64_t>() / size)
        : state == "no_room" ? "no room"
                             : state));
  }
  for (const Json& each : here.at("basemaps"))
    if (!each.contains("reference"))
      print_result(fmt::format("{}\ton this box only\n", shown(text_or_empty(each, "id"))));
  for (const Json& problem : here.at("problems")) tell("Warning: {}", problem.get<std::string>());
  return exit_done;
}

int remove_basemap_file(const Arguments& arguments) {
  Client{arguments}.call("DELETE", basemap_route(arguments.text("NAME")));
  tell("Removed {}. The other boxes will remove it when they hear.", shown(arguments.text("NAME")));
  return exit_done;
}

int fetch_basemap(const Arguments& arguments) {
  const FetchPlan plan = plan_from(arguments);
  const std::int64_t most = parse_integer(text_or(arguments, "--max-tiles", "50000")).value_or(0);
  if (most <= 0) throw UsageError{"--max-tiles must be a whole number from 1 up"};
  AreaFetch fetch{plan, [](const std::string& line) { print_message(line); }};
  const std::uint64_t total = fetch.tile_count();
  const double duration = std::min(1e15, static_cast<double>(total) / plan.requests_per_second * second_ms);
  const std::string estimate =
      fmt::format("{} from {}{}", counted(total, "tile"), plan.url,
                  fetch.is_from_archive() ? "" : ": about " + format_span(static_cast<Stamp>(duration)));
  if (arguments.has("--dry-run")) {
    print_result(estimate + '\n');
    return exit_done;
  }
  if (total > static_cast<std::uint64_t>(most))
    fail(Errc::too_large, "that is {}. Choose a smaller --bbox or --zoom, or raise --max-tiles", estimate);
  print_message(estimate);
  std::uint64_t twentieths = 0;
  const auto progress = [&](const FetchCounts& counts) {
    const std::uint64_t reached = 20 * counts.total() / total;
    if (std::exchange(twentieths, reached) != reached && ::isatty(STDERR_FILENO) != 0)
      tell("{} of {}", grouped(counts.total()), grouped(total));
  };
  const FetchCounts counts = [&] {
    const OwnerRights rights{arguments.text("--data")};
    return fetch.run(progress);
  }();
  print_result(fmt::format("{} fetched, {} done before, {} not on the server: {}\n", counted(counts.fetched, "tile"),
                           grouped(counts.kept), grouped(counts.absent), plan.file.string()));
  if (!arguments.has("--only-here")) share_fetched(arguments);
  return exit_done;
}

}  // namespace

Commands basemap_commands() {
  using enum Option::Kind;
  constexpr std::string_view examples =
      "basemap fetch sendai --bbox 140.80,38.15,141.05,38.35 --data post\n"
      "basemap fetch tohoku --bbox 139.5,36.7,142.2,41.6 --zoom 5-11 --data post --dry-run\n"
      "basemap fetch noto --bbox 136.6,36.9,137.4,37.6 --url https://maps.example/japan.pmtiles --data post";
  constexpr std::string_view add_example = "basemap add sendai.pmtiles --data post";
  return {
      {"basemap", "Get maps onto the box for use with no internet", examples, {}, nullptr},
      {"basemap add",
       "Add a PMTiles or MBTiles file, raster or vector, for every box",
       add_example,
       {{"FILE", "", "The map; - for standard input", required},
        data_option(),
        {"--name", "NAME", "Its name, which replaces any map of that name (the file's)"}},
       &add_basemap_file},
      {"basemap list",
       "List the maps, and which have arrived",
       "basemap list --data post",
       {data_option()},
       &list_basemap_files},
      {"basemap remove",
       "Remove a map from every box",
       "basemap remove sendai --data post",
       {{"NAME", "", "The map's name", required}, data_option()},
       &remove_basemap_file},
      {"basemap fetch",
       "Fetch an area from a tile server, a WMS or a PMTiles archive. Run it again to carry on after any interruption",
       examples,
       {{"NAME", "", "The area's name; it becomes DIR/basemaps/NAME.mbtiles", required},
        data_option(),
        {"--bbox", "W,S,E,N", "The area, in degrees", required},
        {"--zoom", "MIN-MAX", "The levels (5-16)"},
        {"--url", "URL",
         "An address with {z}, {x} and {y}, of a WMS, or of a .pmtiles file (the pale map of the Geospatial "
         "Information Authority of Japan)"},
        {"--wms", "LAYERS", "The address is a WMS, and these are the layers to draw, with commas between"},
        {"--overlay", "", "It lies over the other maps, as a hazard map does", flag},
        {"--only-here", "", "Do not give it to the other boxes", flag},
        {"--credit", "TEXT", "Whose tiles they are, as the map will say"},
        {"--rate", "N", "At most this many requests a second (4)"},
        {"--max-tiles", "N", "Refuse an area of more tiles than this (50000)"},
        {"--dry-run", "", "Only say how many tiles it is", flag}},
       &fetch_basemap},
  };
}

}  // namespace xics
