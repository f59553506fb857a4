#include <algorithm>
#include <array>

#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr auto wkt_names = std::to_array<std::string_view>(
    {"POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"});

class WktScanner {
 public:
  explicit WktScanner(std::string_view text) : all_{text}, rest_{text} {}

  bool take(std::string_view word) {
    rest_ = trimmed(rest_);
    const bool found = ascii_lower(rest_.substr(0, word.size())) == ascii_lower(word);
    if (found) rest_.remove_prefix(word.size());
    return found;
  }

  std::optional<ShapeType> type() {
    for (std::size_t index = 0; index < wkt_names.size(); ++index)
      if (take(wkt_names[index])) {
        take("Z");
        take("M");
        return static_cast<ShapeType>(index + 1);
      }
    return std::nullopt;
  }

  std::int64_t srid() {
    if (!take("SRID=")) return 0;
    const std::string_view code = rest_.substr(0, rest_.find(';'));
    rest_.remove_prefix(code.size());
    take(";");
    return parse_integer(code).value_or(0);
  }

  bool collection() {
    if (!take("GEOMETRYCOLLECTION")) return false;
    take("Z");
    take("M");
    return true;
  }

  WrittenShapes whole() {
    WrittenShapes written{{}, srid()};
    if (add_to(written.shapes, 0)) written.shapes = one_of_each_kind(std::move(written.shapes));
    if (!trimmed(rest_).empty()) reject();
    return written;
  }

 private:
  // Returns whether it was a collection.
  bool add_to(std::vector<Shape>& shapes, int depth) {
    constexpr int deepest = 16;
    if (depth < deepest && collection()) {
      if (!take("EMPTY")) list([&] { add_to(shapes, depth + 1); });
      return true;
    }
    const auto kind = type();
    if (!kind) reject();
    if (take("EMPTY")) return false;
    Shape& shape = shapes.emplace_back(Shape{*kind, {}});
    if (is_multi(*kind))
      list([&] { shape.parts.push_back(part(part_type(*kind))); });
    else
      shape.parts.push_back(part(*kind));
    return false;
  }

  [[noreturn]] void reject() const {
    fail(Errc::invalid, "{} is not a whole point, line or polygon in WKT", shown(all_));
  }

  template <typename Item>
  void list(Item item) {
    if (!take("(")) reject();
    do item();
    while (take(","));
    if (!take(")")) reject();
  }

  Position position() {
    const std::string_view text = rest_.substr(0, rest_.find_first_of(",)"));
    rest_.remove_prefix(text.size());
    std::vector<std::string_view> words = split(trimmed(text), ' ');
    std::erase(words, "");
    const auto is_number = [](std::string_view word) { return parse_double(word).has_value(); };
    if (words.size() < 2 || words.size() > 4 || !std::all_of(words.begin(), words.end(), is_number)) reject();
    return {*parse_double(words[0]), *parse_double(words[1])};
  }

  Shape::Part part(ShapeType type) {
    Shape::Part rings;
    const auto ring = [&] {
      Shape::Ring& positions = rings.emplace_back();
      list([&] { positions.push_back(position()); });
    };
    if (type == ShapeType::polygon)
      list(ring);
    else if (type == ShapeType::point && !trimmed(rest_).starts_with('('))
      rings.push_back({position()});
    else
      ring();
    return rings;
  }

  std::string_view all_;
  std::string_view rest_;
};

}  // namespace

bool looks_like_wkt(std::string_view text) {
  WktScanner in{text};
  in.srid();
  return (in.collection() || in.type()) && (in.take("(") || in.take("EMPTY"));
}

WrittenShapes parse_wkt(std::string_view text) { return WktScanner{text}.whole(); }

std::string wkt_of(const Shape& shape) {
  const auto bracketed = [](const std::vector<std::string>& items) { return '(' + joined(items, ",") + ')'; };
  std::vector<std::string> parts;
  for (const Shape::Part& part : shape.parts) {
    std::vector<std::string> rings;
    for (const Shape::Ring& ring : part) {
      std::vector<std::string> positions;
      for (const Position position : ring) positions.push_back(fmt::format("{} {}", position.lon, position.lat));
      rings.push_back(bracketed(positions));
    }
    parts.push_back(part_type(shape.type) == ShapeType::polygon ? bracketed(rings) : rings[0]);
  }
  return fmt::format("{} {}", wkt_names.at(static_cast<std::size_t>(shape.type) - 1),
                     is_multi(shape.type) ? bracketed(parts) : parts[0]);
}

}  // namespace xics
