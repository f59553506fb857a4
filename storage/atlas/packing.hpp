#pragma once

#include <array>

#include "storage/atlas/atlas_file.hpp"

// How an atlas file stores what is no plain column. Each `unpack` throws for bytes that `pack` could not have given.
namespace xics::atlas {

// "xatl", and the layout's version.
constexpr std::int64_t application_id = 0x7861746C;
constexpr std::int64_t layout_version = 1;

// In the order in which they are made. A file must have exactly these, so that it can bring no SQL of its own.
constexpr auto schema = std::to_array<std::string_view>({
    "CREATE TABLE contents (kind TEXT, title TEXT, credit TEXT, count INTEGER)",
    "CREATE TABLE cities (id INTEGER PRIMARY KEY, prefecture, county, name, ward, reading, lon, lat, has_office)",
    "CREATE TABLE towns (id INTEGER PRIMARY KEY, city, name, lon, lat, is_district, registry)",
    "CREATE INDEX towns_by_place ON towns (lat / 20000, lon) WHERE NOT is_district",
    "CREATE INDEX towns_by_registry ON towns (registry) WHERE registry > 0",
    "CREATE TABLE keys (key TEXT, city, town, PRIMARY KEY (key, city, town)) WITHOUT ROWID",
    "CREATE TABLE outlines (collection TEXT, code TEXT, name, west, south, east, north, shape BLOB)",
    "CREATE INDEX outlines_by_code ON outlines (collection, code)",
    "CREATE TABLE codes (list TEXT, code TEXT, cells BLOB)",
    "CREATE INDEX codes_by_code ON codes (list, code)",
    "CREATE TABLE mesh (square, level, number, year, scope, cells BLOB)",
});
// Of latitude, as in towns_by_place.
constexpr std::int64_t band_millionths = 20'000;

std::int64_t millionths(double degrees);
Position position_from(std::int64_t lon_millionths, std::int64_t lat_millionths);

std::string pack(const Shape& shape);
Shape unpack_shape(std::string_view bytes);
std::string pack(const std::vector<std::string>& texts);
std::vector<std::string> unpack_texts(std::string_view bytes);
// The cells must be in order.
std::string pack(const std::vector<MeshSheet::Cell>& cells);
std::vector<MeshSheet::Cell> unpack_cells(std::string_view bytes, std::uint32_t side);

[[noreturn]] void refuse_content();

}  // namespace xics::atlas
