#include "daemon/formats/common/places/crs.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

struct Datum {
  std::string_view name;
  std::int64_t degrees_code;
  std::int64_t first_zone_code;
};
constexpr Datum jgd2011{"jgd2011", 6668, 6669};
constexpr Datum jgd2000{"jgd2000", 4612, 2443};
constexpr Datum tokyo_datum{"tokyo", 4301, 30161};
constexpr std::array datums{jgd2011, jgd2000, tokyo_datum};
constexpr std::int64_t wgs84_code = 4326;
constexpr auto zone_numerals =
    std::to_array<std::string_view>({"i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii",
                                     "xiv", "xv", "xvi", "xvii", "xviii", "xix"});

Crs epsg(std::int64_t code) { return {fmt::format("EPSG:{}", code)}; }

std::int64_t epsg_code(const Crs& crs) {
  return crs.definition.starts_with("EPSG:") ? parse_integer(crs.definition.substr(5)).value_or(0) : 0;
}

// 0 unless it is 1 to 19, or I to XIX.
std::int64_t zone_number(std::string_view text) {
  const auto* numeral = std::find(zone_numerals.begin(), zone_numerals.end(), text);
  const std::int64_t zone = parse_integer(text).value_or(numeral - zone_numerals.begin() + 1);
  return zone >= 1 && zone <= std::ssize(zone_numerals) ? zone : 0;
}

std::int64_t zone_mentioned_in(std::string_view key) {
  for (std::size_t at = 0; (at = key.find("系", at + 1)) != std::string_view::npos;) {
    const std::size_t start = key.find_last_not_of("0123456789ivx", at - 1) + 1;
    // 系統 is a bus route.
    if (const std::int64_t zone = zone_number(key.substr(start, at - start));
        zone != 0 && !key.substr(at).starts_with("系統"))
      return zone;
  }
  return 0;
}

}  // namespace

Crs Crs::mentioned_in(std::string_view text) {
  const std::string key = label_key(text);
  const auto has = [&](std::initializer_list<std::string_view> words) {
    return std::any_of(words.begin(), words.end(), [&](auto word) { return key.find(word) != std::string::npos; });
  };
  // 日本測地系2000 and 日本測地系2011 are the official names of the new datums.
  const Datum* datum = has({"jgd2000", "測地系2000"})                             ? &jgd2000
                       : has({"jgd20", "測地系20", "世界測地系", "wgs84"})        ? &jgd2011
                       : has({"日本測地系", "旧測地系", "tokyodatum", "tokyo97"}) ? &tokyo_datum
                                                                                  : nullptr;
  if (const std::int64_t zone = zone_mentioned_in(key))
    return epsg((datum != nullptr ? *datum : jgd2011).first_zone_code + zone - 1);
  return datum != nullptr ? epsg(datum->degrees_code) : Crs{};
}

Crs Crs::chosen(std::string_view name) {
  const std::string key = label_key(name);
  if (const auto code = parse_integer(key.starts_with("epsg:") ? key.substr(5) : key); code && *code > 1000)
    return epsg(*code);
  if (key == "wgs84") return epsg(wgs84_code);
  for (const Datum& datum : datums) {
    if (key == datum.name) return epsg(datum.degrees_code);
    if (key.starts_with(std::string{datum.name} + ':'))
      if (const std::int64_t zone = zone_number(key.substr(datum.name.size() + 1)))
        return epsg(datum.first_zone_code + zone - 1);
  }
  if (Crs crs = key.find(':') == std::string::npos ? mentioned_in(key) : Crs{}; !crs.definition.empty()) return crs;
  ask_for("crs", "--crs is wgs84, jgd2011, jgd2000, tokyo, a plane zone such as jgd2011:9, or EPSG:CODE, not {}",
          shown(name));
}

bool Crs::needs_no_conversion() const {
  const std::int64_t code = epsg_code(*this);
  return definition.empty() || code == wgs84_code || code == jgd2011.degrees_code || code == jgd2000.degrees_code;
}

bool Crs::is_in_degrees() const {
  // EPSG keeps this range for systems in degrees.
  const std::int64_t code = epsg_code(*this);
  return needs_no_conversion() || (code >= 4000 && code < 5000) || definition.starts_with("GEOG");
}

bool Crs::is_on_tokyo_datum() const {
  const std::int64_t zone = epsg_code(*this) - tokyo_datum.first_zone_code;
  return epsg_code(*this) == tokyo_datum.degrees_code || (zone >= 0 && zone < std::ssize(zone_numerals)) ||
         definition.find("Tokyo") != std::string::npos;
}

bool Crs::is_plane_zone() const {
  return std::any_of(datums.begin(), datums.end(), [code = epsg_code(*this)](const Datum& datum) {
    return code >= datum.first_zone_code && code < datum.first_zone_code + std::ssize(zone_numerals);
  });
}

}  // namespace xics
