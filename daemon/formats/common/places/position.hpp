#pragma once

#include "storage/model/geometry.hpp"

// Places as lists write them. All take text that is width-folded and trimmed, and give nothing for what they cannot
// read.
namespace xics {

// "35.6581", "35°39′29.2″N", "北緯35度39分29.2秒", "35 39 29.2", "35.39.29.2", and "353929.2" within Japan.
std::optional<double> parse_angle(std::string_view text);
// Two angles. Where their sizes and letters leave it open, `latitude_first` decides.
std::optional<Position> parse_angle_pair(std::string_view text, bool latitude_first);
// The middle of the square: "54SUE8801146813", with or without spaces.
std::optional<Position> parse_mgrs(std::string_view text);

struct WrittenShapes {
  // One for each kind, and none for EMPTY. Heights are dropped, and the coordinates are not checked.
  std::vector<Shape> shapes;
  // The EPSG code that PostGIS puts first, or 0.
  std::int64_t srid = 0;
};
bool looks_like_wkt(std::string_view text);
// Throws for what is malformed.
WrittenShapes parse_wkt(std::string_view text);
std::optional<WrittenShapes> parse_hex_wkb(std::string_view text);
std::string wkt_of(const Shape& shape);

bool is_in_japan(Position position);
bool is_on_earth(Position position);

}  // namespace xics
