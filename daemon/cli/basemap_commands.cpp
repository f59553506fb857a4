#include <unistd.h>

#include "daemon/cli/command.hpp"
#include "daemon/maps/fetch.hpp"
#include "daemon/maps/folder.hpp"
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
  if (arguments.has("--url") && !arguments.has("--credit"))
    throw UsageError{"--url needs --credit, to say on the map whose tiles they are"};
  return {basemap_file(DataFolder{arguments.text("--data")}.path(), arguments.text("NAME")),
          *area,
          static_cast<int>(first),
          static_cast<int>(last),
          text_or(arguments, "--url", gsi_tile_url),
          text_or(arguments, "--credit", gsi_credit),
          rate};
}

int fetch_basemap(const Arguments& arguments) {
  const FetchPlan plan = plan_from(arguments);
  const std::int64_t most = parse_integer(text_or(arguments, "--max-tiles", "50000")).value_or(0);
  if (most <= 0) throw UsageError{"--max-tiles must be a whole number from 1 up"};
  const std::uint64_t total = plan.tile_count();
  const double duration = std::min(1e15, static_cast<double>(total) / plan.tiles_per_second * second_ms);
  const std::string estimate =
      fmt::format("{} from {}: about {}", counted(total, "tile"), plan.url, format_span(static_cast<Stamp>(duration)));
  if (arguments.has("--dry-run")) {
    print_result(estimate + '\n');
    return exit_done;
  }
  if (total > static_cast<std::uint64_t>(most))
    fail(Errc::too_large, "that is {}. Choose a smaller --bbox or --zoom, or raise --max-tiles", estimate);
  print_message(estimate);
  const OwnerRights rights{arguments.text("--data")};
  std::uint64_t twentieths = 0;
  const auto progress = [&](const FetchCounts& counts) {
    const std::uint64_t reached = 20 * counts.total() / total;
    if (std::exchange(twentieths, reached) != reached && ::isatty(STDERR_FILENO) != 0)
      tell("{} of {}", grouped(counts.total()), grouped(total));
  };
  const FetchCounts counts = fetch_area(plan, progress, [](const std::string& line) { print_message(line); });
  print_result(fmt::format("{} fetched, {} done before, {} not on the server: {}\n", counted(counts.fetched, "tile"),
                           grouped(counts.kept), grouped(counts.absent), plan.file.string()));
  return exit_done;
}

}  // namespace

Commands basemap_commands() {
  using enum Option::Kind;
  constexpr std::string_view examples =
      "basemap fetch sendai --bbox 140.80,38.15,141.05,38.35 --data post\n"
      "basemap fetch tohoku --bbox 139.5,36.7,142.2,41.6 --zoom 5-11 --data post --dry-run";
  return {
      {"basemap", "Get maps onto the box for use with no internet", examples, {}, nullptr},
      {"basemap fetch",
       "Fetch an area from a tile server. Run it again to carry on after any interruption",
       examples,
       {{"NAME", "", "The area's name; it becomes DIR/basemaps/NAME.mbtiles", required},
        data_option(),
        {"--bbox", "W,S,E,N", "The area, in degrees", required},
        {"--zoom", "MIN-MAX", "The levels (5-16)"},
        {"--url", "URL",
         "An address with {z}, {x} and {y} (the pale map of the Geospatial Information Authority of Japan)"},
        {"--credit", "TEXT", "Whose tiles they are, as the map will say"},
        {"--rate", "N", "At most this many tiles a second (4)"},
        {"--max-tiles", "N", "Refuse an area of more tiles than this (50000)"},
        {"--dry-run", "", "Only say how many tiles it is", flag}},
       &fetch_basemap},
  };
}

}  // namespace xics
