#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xics {

// A coordinate reference system.
struct Crs {
  // "EPSG:6677" or WKT. Empty when nobody has said.
  std::string definition;

  // From --crs: "EPSG:6677", "jgd2011", "tokyo", "jgd2000:9". Throws, giving examples, for anything else.
  static Crs chosen(std::string_view name);
  // From what a list says of itself: "緯度(日本測地系)", "平面直角座標系第9系". Empty when it says nothing.
  static Crs mentioned_in(std::string_view text);

  // WGS 84, JGD2011 and JGD2000, which agree to within a few metres.
  [[nodiscard]] bool needs_no_conversion() const;
  [[nodiscard]] bool is_in_degrees() const;
  [[nodiscard]] bool is_on_tokyo_datum() const;
  // One of Japan's 19 plane rectangular zones, in which X is north.
  [[nodiscard]] bool is_plane_zone() const;
};

}  // namespace xics
