#include "daemon/maps/pmtiles.hpp"

#include <algorithm>

#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

constexpr std::size_t pmtiles_header_bytes = 127;
constexpr int deepest_directory = 4;

[[noreturn]] void damaged_archive() { fail(Errc::invalid, "the map file is damaged or was cut short"); }

// The tiles of all coarser levels, and then the place along this level's Hilbert curve.
std::uint64_t hilbert_id(const Tile& tile) {
  auto x = static_cast<std::uint64_t>(tile.x);
  auto y = static_cast<std::uint64_t>(tile.y);
  std::uint64_t id = ((std::uint64_t{1} << (2 * tile.zoom)) - 1) / 3;
  for (std::uint64_t half = (std::uint64_t{1} << tile.zoom) / 2; half > 0; half /= 2) {
    const bool east = (x & half) != 0;
    const bool south = (y & half) != 0;
    id += half * half * ((east ? 3U : 0U) ^ (south ? 1U : 0U));
    if (south) continue;
    if (east) {
      x = ~x;
      y = ~y;
    }
    std::swap(x, y);
  }
  return id;
}

}  // namespace

PmTiles::PmTiles(Read read) : read_{std::move(read)} {
  const std::string header = read_({0, pmtiles_header_bytes});
  if (!begins(header)) fail(Errc::invalid, "this is neither an MBTiles nor a PMTiles file");
  if (header.size() < pmtiles_header_bytes) damaged_archive();
  ByteReader in{std::string_view{header}.substr(7)};
  if (const int version = in.byte(); version != 3)
    fail(Errc::invalid, "this is version {} of PMTiles, and only version 3 is read", version);
  for (Range* section : {&root_, &metadata_, &leaves_, &tiles_}) {
    *section = {in.fixed<std::uint64_t>(), in.fixed<std::uint64_t>()};
    if (std::max(section->offset, section->length) > std::uint64_t{1} << 60) damaged_archive();
  }
  // Three counts, and whether the tiles are in order.
  in.raw(25);
  constexpr std::uint8_t gzip = 2;
  const std::uint8_t of_directories = in.byte();
  if (std::max(of_directories, in.byte()) > gzip)
    fail(Errc::invalid, "this PMTiles file is compressed with Brotli or Zstandard. Make it again with gzip");
  // The tiles' type, which their bytes tell anyway.
  in.byte();
  min_zoom = std::min<int>(in.byte(), deepest_zoom);
  max_zoom = std::min<int>(in.byte(), deepest_zoom);
  const auto degrees = [&] { return in.fixed<std::int32_t>() / 1e7; };
  bounds = {degrees(), degrees(), degrees(), degrees()};
  if (min_zoom > max_zoom) damaged_archive();
}

std::uint64_t PmTiles::size() const { return std::max({root_.end(), metadata_.end(), leaves_.end(), tiles_.end()}); }

std::string PmTiles::read(Range range) const {
  if (range.length > 16 * limits::mib) damaged_archive();
  std::string bytes = range.length == 0 ? "" : read_(range);
  if (bytes.size() != range.length) damaged_archive();
  return bytes;
}

std::string PmTiles::metadata() const { return ungzipped(read(metadata_)); }

PmTiles::Directory PmTiles::read_directory(Range range) const {
  constexpr std::size_t most_entries = 1'000'000;
  const std::string bytes = ungzipped(read(range));
  try {
    ByteReader in{bytes};
    const std::size_t count = in.count();
    if (count > most_entries) damaged_archive();
    Directory entries(count);
    std::uint64_t id = 0;
    for (Entry& entry : entries) entry.id = id += in.number();
    for (Entry& entry : entries) entry.run = in.number();
    for (Entry& entry : entries) entry.range.length = in.number();
    std::uint64_t following = 0;
    for (Entry& entry : entries) {
      const std::uint64_t stated = in.number();
      entry.range.offset = stated == 0 ? following : stated - 1;
      following = entry.range.end();
    }
    return entries;
  } catch (const Error&) {
    damaged_archive();
  }
}

PmTiles::Range PmTiles::place_of(const Entry& entry) const {
  const Range section = entry.run == 0 ? leaves_ : tiles_;
  if (entry.range.offset > section.length || entry.range.length > section.length - entry.range.offset)
    damaged_archive();
  return {section.offset + entry.range.offset, entry.range.length};
}

std::optional<PmTiles::Range> PmTiles::find(const Tile& tile) {
  constexpr std::size_t most_remembered = 64;
  if (!tile.exists()) return std::nullopt;
  if (directories_.size() > most_remembered) directories_.clear();
  const std::uint64_t id = hilbert_id(tile);
  Range range = root_;
  for (int depth = 0; depth < deepest_directory; ++depth) {
    if (!directories_.contains(range.offset)) directories_.emplace(range.offset, read_directory(range));
    const Directory& entries = directories_.at(range.offset);
    const auto after = std::ranges::upper_bound(entries, id, {}, &Entry::id);
    if (after == entries.begin()) return std::nullopt;
    const Entry& entry = *std::prev(after);
    if (entry.run > 0) return id - entry.id < entry.run ? std::optional{place_of(entry)} : std::nullopt;
    range = place_of(entry);
  }
  damaged_archive();
}

// Ids must rise, so no directory can be entered twice.
bool PmTiles::walk(Range directory, int depth, std::uint64_t& next_id, const std::function<bool(Range)>& visit) const {
  if (depth == deepest_directory) damaged_archive();
  const Directory entries = read_directory(directory);
  if (entries.empty() && depth > 0) damaged_archive();
  for (const Entry& entry : entries) {
    if (entry.id < next_id) damaged_archive();
    next_id = entry.id + entry.run;
    if (entry.run == 0 ? !walk(place_of(entry), depth + 1, next_id, visit) : !visit(place_of(entry))) return false;
  }
  return true;
}

void PmTiles::for_each_tile(const std::function<bool(Range)>& visit) const {
  std::uint64_t next_id = 0;
  walk(root_, 0, next_id, visit);
}

}  // namespace xics
