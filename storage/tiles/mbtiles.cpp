#include "storage/tiles/mbtiles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// The format counts rows from the south.
std::int64_t tms_row(const Tile& tile) { return (std::int64_t{1} << tile.zoom) - 1 - tile.y; }

// Whether a level has tiles only where the bounds would be in the other hemisphere.
bool counts_rows_from_north(Database& database, const Box& bounds, int zoom) {
  const Tile first = Tile::at({bounds.west, bounds.north}, zoom);
  const Tile last = Tile::at({bounds.east, bounds.south}, zoom);
  const auto has_rows = [&](std::int64_t from, std::int64_t to) {
    return database.integer(
               "SELECT 1 FROM tiles WHERE zoom_level = ? AND tile_column BETWEEN ? AND ? AND tile_row BETWEEN ? AND ? "
               "LIMIT 1",
               std::int64_t{zoom}, first.x, last.x, from, to) != 0;
  };
  return !has_rows(tms_row(last), tms_row(first)) && has_rows(first.y, last.y);
}

}  // namespace

std::string_view tile_media_type(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "image/png";
  if (bytes.starts_with("\xFF\xD8\xFF")) return "image/jpeg";
  return bytes.starts_with("RIFF") && bytes.size() > 12 && bytes.substr(8, 4) == "WEBP" ? "image/webp" : "";
}

MbTiles::MbTiles(const Path& file, Open purpose)
    : database_{file, purpose == Open::to_read ? Database::Access::read : Database::Access::create} {
  // The file came from anywhere, and its views must not reach functions with side effects.
  database_.execute("PRAGMA trusted_schema = OFF");
  if (purpose == Open::to_read) {
    if (database_.integer("SELECT count(*) FROM sqlite_schema WHERE lower(name) IN ('tiles', 'metadata')") < 2)
      fail(Errc::invalid, "this is neither an MBTiles nor a PMTiles file");
    return;
  }
  if (database_.integer("PRAGMA application_id") == 0) database_.execute("PRAGMA application_id = 0x4D504258");
  database_.execute(R"(
CREATE TABLE IF NOT EXISTS metadata (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE IF NOT EXISTS tiles (
  zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB, UNIQUE (zoom_level, tile_column, tile_row));
CREATE TABLE IF NOT EXISTS absent_tiles (
  zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, PRIMARY KEY (zoom_level, tile_column, tile_row)) WITHOUT ROWID)");
}

std::string MbTiles::metadata(std::string_view name) {
  Statement row = database_.query("SELECT value FROM metadata WHERE name = ?", name);
  return row.step() ? row.text(0) : "";
}

Box MbTiles::bounds() {
  if (const auto stated = parse_box(metadata("bounds")); stated && stated->north <= 90) {
    if (counts_rows_from_north(database_, *stated, levels().second))
      fail(Errc::invalid,
           "the map file counts its rows from the north, so its tiles lie outside its bounds. Make it again with rows "
           "from the south (TMS)");
    return *stated;
  }
  const int zoom = levels().first;
  Statement row = database_.query(
      "SELECT min(tile_column), min(tile_row), max(tile_column) + 1, max(tile_row) + 1 FROM tiles WHERE zoom_level = ?",
      std::int64_t{zoom});
  if (!row.step() || !row.is_integer(0)) return {};
  const auto turn = [&](int column) { return std::ldexp(static_cast<double>(row.integer(column)), 1 - zoom) - 1; };
  const auto latitude = [&](int column) {
    return std::atan(std::sinh(std::numbers::pi * turn(column))) * 180 / std::numbers::pi;
  };
  return {180 * turn(0), latitude(1), 180 * turn(2), latitude(3)};
}

std::string MbTiles::any_tile() {
  Statement row = database_.query("SELECT tile_data FROM tiles LIMIT 1");
  return row.step() ? row.text(0) : "";
}

std::pair<int, int> MbTiles::levels() {
  // The stated levels first: where `tiles` is a view, finding the real ones reads the whole file.
  const auto zoom = [&](std::string_view name, std::string_view sql) {
    const std::optional<std::int64_t> level = parse_integer(metadata(name));
    return static_cast<int>(std::clamp<std::int64_t>(level ? *level : database_.integer(sql), 0, deepest_zoom));
  };
  int first = zoom("minzoom", "SELECT min(zoom_level) FROM tiles");
  int last = zoom("maxzoom", "SELECT max(zoom_level) FROM tiles");
  // A download that was stopped states levels that it never reached, and the map would be blank at those.
  const auto lacks = [&](std::int64_t level) {
    return database_.integer("SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1", level) == 0;
  };
  while (first < last && lacks(last)) --last;
  while (first < last && lacks(first)) ++first;
  return {first, last};
}

bool MbTiles::is_sound() {
  Statement row = database_.query("PRAGMA quick_check(1)");
  return row.step() && row.text(0) == "ok";
}

void MbTiles::for_each(const std::function<bool(std::string_view)>& visit) {
  Statement row = database_.query_once("SELECT tile_data FROM tiles");
  while (row.step() && visit(row.bytes(0))) continue;
}

void MbTiles::all_or_none(const std::function<void()>& changes) {
  database_.execute("BEGIN");
  try {
    changes();
    database_.execute("COMMIT");
  } catch (const Error&) {
    if (database_.in_transaction()) database_.execute("ROLLBACK");
    throw;
  }
}

std::string MbTiles::tile(const Tile& tile) {
  if (!tile.exists()) return {};
  Statement row =
      database_.query("SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
                      std::int64_t{tile.zoom}, tile.x, tms_row(tile));
  return row.step() ? row.text(0) : "";
}

void MbTiles::set_metadata(std::string_view name, std::string_view value) {
  // A fetch that finds nothing new must leave the same bytes, or the whole fleet would fetch the map again.
  if (metadata(name) != value) database_.run("REPLACE INTO metadata VALUES (?, ?)", name, value);
}

bool MbTiles::is_settled(const Tile& tile) {
  return database_.integer(
             "SELECT 1 FROM tiles WHERE (zoom_level, tile_column, tile_row) = (?1, ?2, ?3) UNION ALL "
             "SELECT 1 FROM absent_tiles WHERE (zoom_level, tile_column, tile_row) = (?1, ?2, ?3)",
             std::int64_t{tile.zoom}, tile.x, tms_row(tile)) != 0;
}

void MbTiles::settle(const Tile& tile, std::string_view bytes) {
  const std::int64_t zoom = tile.zoom;
  if (bytes.empty())
    database_.run("REPLACE INTO absent_tiles VALUES (?, ?, ?)", zoom, tile.x, tms_row(tile));
  else
    database_.run("REPLACE INTO tiles VALUES (?, ?, ?, ?)", zoom, tile.x, tms_row(tile), BlobView{bytes});
}

}  // namespace xics
