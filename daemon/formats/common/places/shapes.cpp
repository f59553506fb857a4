#include "daemon/formats/common/places/shapes.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/formats/common/places/position.hpp"
#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::uint32_t wkb_collection = 7;

class WkbScanner {
 public:
  explicit WkbScanner(std::string_view wkb) : in_{wkb} {}

  std::vector<Shape> all() {
    std::vector<Shape> shapes;
    add_to(shapes, 0);
    if (!in_.done()) reject();
    return is_collection_ ? one_of_each_kind(std::move(shapes)) : shapes;
  }

  std::uint32_t srid = 0;

 private:
  [[noreturn]] static void reject() { fail(Errc::invalid, "it is not a whole point, line or polygon in WKB"); }

  template <typename Number>
  Number take() {
    auto bytes = in_.fixed<ByteArray<sizeof(Number)>>();
    if (is_big_endian_) std::reverse(bytes.begin(), bytes.end());
    return ByteReader{view_of(bytes)}.fixed<Number>();
  }

  // ISO adds thousands for heights and measures, and PostGIS sets high bits.
  std::uint32_t take_type() {
    const std::uint8_t order = in_.byte();
    is_big_endian_ = order == 0;
    const auto code = take<std::uint32_t>();
    const std::uint32_t iso = code & 0x1FFF'FFFFU;
    if (order > 1 || iso >= 4000 || iso % 1000 < 1 || iso % 1000 > wkb_collection) reject();
    extra_numbers_ = (iso / 1000 + 1) / 2 + (code >> 31) + (code >> 30 & 1U);
    if ((code >> 29 & 1U) != 0) srid = take<std::uint32_t>();
    return iso % 1000;
  }

  Shape::Part take_part(ShapeType type) {
    Shape::Part part;
    for (auto rings = type == ShapeType::polygon ? take<std::uint32_t>() : 1U; rings > 0; --rings) {
      Shape::Ring ring;
      for (auto count = type == ShapeType::point ? 1U : take<std::uint32_t>(); count > 0; --count) {
        const Position position{take<double>(), take<double>()};
        in_.raw(extra_numbers_ * sizeof(double));
        // That is how an empty point is written.
        if (!std::isnan(position.lon)) ring.push_back(position);
      }
      if (!ring.empty()) part.push_back(std::move(ring));
    }
    return part;
  }

  void add_to(std::vector<Shape>& shapes, int depth) {
    constexpr int deepest = 16;
    const std::uint32_t type = take_type();
    if (depth > deepest) reject();
    if (type <= static_cast<std::uint32_t>(ShapeType::polygon)) {
      Shape shape{static_cast<ShapeType>(type), {}};
      shape.parts.push_back(take_part(shape.type));
      if (!shape.parts[0].empty()) shapes.push_back(std::move(shape));
      return;
    }
    is_collection_ = true;
    for (auto members = take<std::uint32_t>(); members > 0; --members) add_to(shapes, depth + 1);
  }

  ByteReader in_;
  bool is_big_endian_ = false;
  bool is_collection_ = false;
  std::size_t extra_numbers_ = 0;
};

void put_unchecked(ByteWriter& out, const Shape& shape) {
  const auto put_count = [&](std::size_t count) { out.fixed(static_cast<std::uint32_t>(count)); };
  const ShapeType each = part_type(shape.type);
  if (is_multi(shape.type)) {
    out.byte(1).fixed(static_cast<std::uint32_t>(shape.type));
    put_count(shape.parts.size());
  }
  for (const Shape::Part& part : shape.parts) {
    out.byte(1).fixed(static_cast<std::uint32_t>(each));
    if (each == ShapeType::polygon) put_count(part.size());
    for (const Shape::Ring& ring : part) {
      if (each != ShapeType::point) put_count(ring.size());
      for (const Position position : ring) out.fixed(position);
    }
  }
}

// PostGIS's own text for a shape, as its CSV files have it.
std::optional<std::string> bytes_of_hex_wkb(std::string_view text) {
  constexpr std::size_t shortest_point = 42;
  if (text.starts_with("\\x")) text.remove_prefix(2);
  if (text.size() < shortest_point || (!text.starts_with("010") && !text.starts_with("00"))) return std::nullopt;
  return from_hex(ascii_lower(text));
}

}  // namespace

std::vector<Shape> one_of_each_kind(std::vector<Shape> members) {
  std::vector<Shape> shapes;
  for (const ShapeType kind : {ShapeType::polygon, ShapeType::line, ShapeType::point}) {
    Shape all{multi_type(kind), {}};
    for (Shape& member : members)
      if (part_type(member.type) == kind) std::ranges::move(member.parts, std::back_inserter(all.parts));
    if (!all.parts.empty()) shapes.push_back(std::move(all));
  }
  for (Shape& shape : shapes)
    if (shapes.size() > 1 && shape.parts.size() == 1) shape.type = part_type(shape.type);
  return shapes;
}

std::vector<Shape> parse_wkb(std::string_view wkb) { return WkbScanner{wkb}.all(); }

std::string unchecked_wkb(const std::vector<Shape>& shapes) {
  ByteWriter out;
  if (shapes.size() > 1) out.byte(1).fixed(wkb_collection).fixed(static_cast<std::uint32_t>(shapes.size()));
  for (const Shape& shape : shapes) put_unchecked(out, shape);
  return out.take();
}

std::optional<WrittenShapes> parse_hex_wkb(std::string_view text) {
  const auto bytes = bytes_of_hex_wkb(text);
  if (!bytes) return std::nullopt;
  try {
    WkbScanner in{*bytes};
    std::vector<Shape> shapes = in.all();
    return WrittenShapes{std::move(shapes), in.srid};
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::optional<Shape> sound_parts_of(const Shape& shape) {
  const ShapeType kind = part_type(shape.type);
  const std::size_t fewest = kind == ShapeType::polygon ? 4 : kind == ShapeType::line ? 2 : 1;
  const auto is_unsound = [&](const Shape::Ring& ring) {
    return ring.size() < fewest || !std::ranges::all_of(ring, is_on_earth);
  };
  Shape sound{shape.type, {}};
  for (Shape::Part part : shape.parts) {
    if (part.empty() || is_unsound(part[0])) continue;
    std::erase_if(part, is_unsound);
    sound.parts.push_back(std::move(part));
  }
  if (!sound.parts.empty()) return sound;
  if (kind != ShapeType::line) return std::nullopt;
  for (const Shape::Part& part : shape.parts)
    if (!part.empty() && part[0].size() == 1 && is_on_earth(part[0][0])) sound.parts.push_back(part);
  sound.type = sound.parts.size() > 1 ? ShapeType::multi_point : ShapeType::point;
  return sound.parts.empty() ? std::nullopt : std::optional{sound};
}

std::optional<std::vector<double>> numbers_in(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  std::vector<double> numbers;
  for (std::size_t at = text.find_first_not_of(spaces); at != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(spaces, at);
    if (text[at] == '+') ++at;
    const auto number = parse_double(text.substr(at, end - at));
    if (!number) return std::nullopt;
    numbers.push_back(*number);
    at = text.find_first_not_of(spaces, end);
  }
  return numbers;
}

}  // namespace xics
