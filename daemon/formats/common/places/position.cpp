#include "daemon/formats/common/places/position.hpp"

#include <GeographicLib/MGRS.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <algorithm>
#include <cmath>

#include "storage/base/text.hpp"

namespace xics {
namespace {

bool take_word(std::string& text, std::initializer_list<std::string_view> words, std::string_view replacement = " ") {
  bool found = false;
  for (const std::string_view word : words)
    for (std::size_t at = 0; (at = text.find(word, at)) != std::string::npos; at += replacement.size(), found = true)
      text.replace(at, word.size(), replacement);
  return found;
}

std::optional<double> sexagesimal(const std::vector<std::string_view>& parts) {
  double degrees = 0;
  double unit = 1;
  for (const std::string_view& part : parts) {
    const auto value = parse_double(part);
    if (!value || *value < 0 || (unit < 1 && *value >= 60) || (&part != &parts.back() && *value != std::floor(*value)))
      return std::nullopt;
    degrees += *value * unit;
    unit /= 60;
  }
  // To a tenth of a millimetre, so that it has no more digits than it was written with.
  return parts.size() == 1 ? degrees : std::round(degrees * 1e9) / 1e9;
}

std::optional<double> packed_angle(std::string_view text) {
  const std::size_t whole = std::min(text.find('.'), text.size());
  if (whole != 6 && whole != 7) return std::nullopt;
  const auto angle = sexagesimal({text.substr(0, whole - 4), text.substr(whole - 4, 2), text.substr(whole - 2)});
  return angle && (is_in_japan({*angle, 35}) || is_in_japan({135, *angle})) ? angle : std::nullopt;
}

bool says_longitude(std::string text) { return take_word(text, {"E", "W", "東経", "西経"}); }
bool says_latitude(std::string text) { return take_word(text, {"N", "S", "北緯", "南緯"}); }

}  // namespace

bool is_in_japan(Position position) { return Box{122, 20, 154, 46}.contains(position); }

bool is_on_earth(Position position) { return Box{-180, -90, 180, 90}.contains(position); }

std::optional<double> parse_angle(std::string_view text) {
  if (const auto plain = parse_double(text)) return packed_angle(text).value_or(*plain);
  std::string rest{text};
  const bool negative = take_word(rest, {"S", "W", "南緯", "西経"}) || rest.starts_with('-') || rest.starts_with("−");
  take_word(rest, {"N", "E", "北緯", "東経", "+", "-", "−"});
  // Japanese surveys put the fraction after the sign for seconds: 29秒1572.
  if (const std::size_t at = rest.find("秒"); at != std::string::npos && parse_integer(trimmed(rest.substr(at + 3))))
    take_word(rest, {"秒"}, ".");
  take_word(rest, {"度", "分", "秒", "°", "˚", "\u030A", "゜", "\u309A", "′", "’", "”", "\u0301", "'", "\"", ":"});
  if (rest.find('.') == std::string::npos) take_word(rest, {","}, ".");
  std::vector<std::string_view> parts = split(rest, ' ');
  std::erase(parts, "");
  if (const auto dotted = parts.size() == 1 ? split(parts[0], '.') : std::vector<std::string_view>{}; dotted.size() > 2)
    parts = {dotted[0], dotted[1], parts[0].substr(dotted[0].size() + dotted[1].size() + 2)};
  const auto degrees = parts.empty() || parts.size() > 3 ? std::nullopt : sexagesimal(parts);
  return degrees && negative ? -*degrees : degrees;
}

std::optional<Position> parse_angle_pair(std::string_view text, bool latitude_first) {
  std::string rest{text};
  // In brackets is how the specification's 座標 field has it, with the longitude first.
  if (take_word(rest, {"(", ")", "[", "]"})) latitude_first = false;
  take_word(rest, {"、", "/", ";"}, ",");
  std::vector<std::string_view> halves = split(trimmed(rest), rest.find(',') != std::string::npos ? ',' : ' ');
  std::erase(halves, "");
  if (halves.size() != 2) return std::nullopt;
  const auto first = parse_angle(trimmed(halves[0]));
  const auto second = parse_angle(trimmed(halves[1]));
  if (!first || !second) return std::nullopt;
  if (says_longitude(std::string{halves[0]}) || std::abs(*first) > 90) latitude_first = false;
  if (says_latitude(std::string{halves[0]}) || std::abs(*second) > 90) latitude_first = true;
  return latitude_first ? Position{*second, *first} : Position{*first, *second};
}

std::optional<Position> parse_mgrs(std::string_view text) {
  std::string reference{text};
  std::erase_if(reference, [](char c) { return c == ' ' || c == '-'; });
  int zone = 0;
  int precision = 0;
  bool north = false;
  double easting = 0;
  double northing = 0;
  Position position;
  try {
    GeographicLib::MGRS::Reverse(reference, zone, north, easting, northing, precision);
    GeographicLib::UTMUPS::Reverse(zone, north, easting, northing, position.lat, position.lon);
  } catch (const GeographicLib::GeographicErr&) {
    return std::nullopt;
  }
  // A square of more than a kilometre is no place to send anyone to.
  if (precision < 2) return std::nullopt;
  return Position{std::round(position.lon * 1e7) / 1e7, std::round(position.lat * 1e7) / 1e7};
}

}  // namespace xics
