#include "storage/atlas/atlas_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "storage/atlas/packing.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::atlas {
namespace {

// Japan has under 2,000. Every one is kept in memory.
constexpr std::size_t most_cities = 10'000;
constexpr std::size_t most_contents = 100;
constexpr std::size_t longest_text = 4 * limits::name_bytes;

// Before SQLite sees it, which would put a log beside a file that asks for one.
const Path& with_our_header(const Path& file) {
  const std::string header = File::open(file).read_at(0, 100);
  const auto number_at = [&](std::size_t offset) {
    std::int64_t number = 0;
    for (const char byte : header.substr(offset, 4)) number = number << 8 | static_cast<unsigned char>(byte);
    return number;
  };
  if (header.size() < 100 || header[18] != 1 || header[19] != 1 || number_at(68) != application_id) refuse_content();
  if (number_at(60) > layout_version) fail(Errc::newer_version, "it was made by a newer xics. Upgrade this box");
  return file;
}

std::string words_in(const Statement& row, int column) {
  const std::string_view text = row.bytes(column);
  if (text.size() > longest_text || !is_utf8(text)) refuse_content();
  return std::string{text};
}

int number_in(const Statement& row, int column, int least, int most) {
  if (row.integer(column) < least || row.integer(column) > most) refuse_content();
  return static_cast<int>(row.integer(column));
}

std::optional<Position> position_in(const Statement& row, int column) {
  if (row.is_null(column)) return std::nullopt;
  return position_from(row.integer(column), row.integer(column + 1));
}

// From `city, name, lon, lat, is_district, registry`.
Town town_in(const Statement& row) {
  constexpr std::int64_t past_registry = 1'000'000'000'000;
  if (row.integer(5) < 0 || row.integer(5) >= past_registry) refuse_content();
  return {row.integer(0), words_in(row, 1), position_in(row, 2), row.integer(4) != 0, row.integer(5)};
}

std::vector<Town> towns_in(Statement rows) {
  std::vector<Town> towns;
  while (rows.step()) towns.push_back(town_in(rows));
  return towns;
}

// No UTF-8 has this byte, so every text that begins with `start` sorts before the result.
std::string past(std::string_view start) { return std::string{start} + '\xFF'; }

}  // namespace

AtlasFile::AtlasFile(const Path& file) : database_{with_our_header(file), Database::Access::read} {
  database_.execute("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = -256");
  Statement row = database_.query("SELECT sql FROM sqlite_schema ORDER BY rowid");
  for (const std::string_view sql : schema)
    if (!row.step() || row.bytes(0) != sql) refuse_content();
  if (row.step()) refuse_content();
}

std::vector<Content> AtlasFile::contents() {
  std::vector<Content> all;
  for (Statement row = database_.query("SELECT * FROM contents"); row.step();) {
    if (all.size() == most_contents) refuse_content();
    all.push_back({words_in(row, 0), words_in(row, 1), words_in(row, 2), number_in(row, 3, 0, INT32_MAX)});
  }
  return all;
}

std::vector<City> AtlasFile::cities() {
  std::vector<City> all;
  for (Statement row = database_.query("SELECT * FROM cities"); row.step();) {
    if (all.size() == most_cities) refuse_content();
    all.push_back({number_in(row, 0, -INT32_MAX, 47'999), words_in(row, 1), words_in(row, 2), words_in(row, 3),
                   words_in(row, 4), words_in(row, 5), position_in(row, 6), row.integer(8) != 0});
  }
  return all;
}

std::vector<Outlined> AtlasFile::outlined() {
  std::vector<Outlined> all;
  Statement row = database_.query(
      "SELECT CAST(substr(code, 1, 2) AS INTEGER), min(west), min(south), max(east), max(north), total(length(shape)) "
      "FROM outlines WHERE collection = 'municipality' GROUP BY 1");
  while (row.step()) {
    all.push_back({number_in(row, 0, 1, 47), {}, row.integer(5)});
    all.back().bounds.extend(position_from(row.integer(1), row.integer(2)));
    all.back().bounds.extend(position_from(row.integer(3), row.integer(4)));
  }
  return all;
}

std::vector<int> AtlasFile::squares() {
  std::vector<int> all;
  for (Statement row = database_.query("SELECT DISTINCT CAST(square AS INTEGER) FROM mesh"); row.step();)
    all.push_back(number_in(row, 0, 0, 9999));
  return all;
}

std::vector<Town> AtlasFile::towns(const TownQuery& query) {
  // The commonest name, 本町, has far fewer rows than this. Only the start of a name can have more.
  constexpr std::string_view nearest =
      "SELECT towns.city, name, lon, lat, is_district, registry FROM (SELECT town FROM keys WHERE {} AND "
      "city BETWEEN ?3 AND ?4 LIMIT 2000) JOIN towns ON id = town "
      "ORDER BY (lon - ?5) * (lon - ?5) * ?7 + (lat - ?6) * (lat - ?6), id LIMIT 2000";
  static const std::string equal = fmt::format(nearest, "key = ?1");
  static const std::string longer = fmt::format(nearest, "key > ?1 AND key < ?2");
  const std::string end = past(query.key);
  const double squeeze = std::pow(std::cos(query.near.lat * std::numbers::pi / 180), 2);
  Statement rows = database_.query(query.completing ? longer : equal, query.key, end, query.cities.first,
                                   query.cities.second, query.near.lon * 1e6, query.near.lat * 1e6, squeeze);
  // Names that have no position come first, and cannot be ranked until they have found it.
  constexpr std::size_t most_placed = 40;
  std::vector<Town> found;
  for (std::size_t placed = 0; placed < most_placed && rows.step(); placed += found.back().position ? 1 : 0)
    found.push_back(town_in(rows));
  return found;
}

void AtlasFile::towns_within(const Box& box, const std::function<void(Town&&)>& visit) {
  for (std::int64_t band = millionths(box.south) / band_millionths; band <= millionths(box.north) / band_millionths;
       ++band) {
    Statement row = database_.query(
        "SELECT city, name, lon, lat, is_district, registry FROM towns WHERE NOT is_district AND lat / 20000 = ? AND "
        "lon BETWEEN ? AND ?",
        band, millionths(box.west), millionths(box.east));
    while (row.step())
      if (Town town = town_in(row); town.position && box.contains(*town.position)) visit(std::move(town));
  }
}

std::vector<Town> AtlasFile::towns_in_registry(std::int64_t first, std::int64_t last) {
  return towns_in(
      database_.query("SELECT city, name, lon, lat, is_district, registry FROM towns WHERE registry > 0 AND "
                      "registry BETWEEN ? AND ? LIMIT 1000",
                      first, last));
}

void AtlasFile::keys_of(const std::vector<std::int64_t>& cities,
                        const std::function<void(std::string_view, Town&&)>& visit) {
  Statement row = database_.query_once(fmt::format(
      "SELECT towns.city, name, lon, lat, is_district, registry, key FROM keys CROSS JOIN towns ON id = town "
      "WHERE keys.city IN ({})",
      fmt::join(cities, ",")));
  while (row.step()) visit(words_in(row, 6), town_in(row));
}

std::vector<Outline> AtlasFile::outlines(std::string_view collection, const std::string& code, bool below) {
  std::vector<Outline> all;
  const std::string last = below ? past(code) : code;
  Statement row = database_.query(
      "SELECT code, name, shape FROM outlines WHERE collection = ? AND code BETWEEN ? AND ?", collection, code, last);
  while (row.step())
    all.push_back({std::string{collection}, words_in(row, 0), words_in(row, 1), unpack_shape(row.bytes(2))});
  return all;
}

std::vector<std::vector<std::string>> AtlasFile::code_rows(std::string_view table, std::string_view code) {
  std::vector<std::vector<std::string>> all;
  for (Statement row = database_.query("SELECT cells FROM codes WHERE list = ? AND code = ?", table, code); row.step();)
    all.push_back(unpack_texts(row.bytes(0)));
  return all;
}

std::vector<MeshSheet> AtlasFile::mesh(int square) {
  constexpr std::size_t most_sheets = 200;
  std::vector<MeshSheet> all;
  for (Statement row = database_.query("SELECT * FROM mesh WHERE square = ?", std::int64_t{square}); row.step();) {
    if (all.size() == most_sheets) refuse_content();
    all.push_back({square, number_in(row, 1, 0, MeshSheet::finest_level), number_in(row, 2, 0, 999'999),
                   number_in(row, 3, 0, 9999), number_in(row, 4, MeshSheet::unknown_scope, 47)});
    all.back().cells = unpack_cells(row.bytes(5), all.back().side());
  }
  return all;
}

}  // namespace xics::atlas
