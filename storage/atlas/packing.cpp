#include "storage/atlas/packing.hpp"

#include <cmath>

#include "storage/base/error.hpp"

namespace xics::atlas {
namespace {

constexpr std::int64_t half_turn = 180'000'000;

std::int64_t step_from(ByteReader& in) {
  const std::int64_t step = in.signed_number();
  if (step < -2 * half_turn || step > 2 * half_turn) refuse_content();
  return step;
}

std::uint32_t number_below(ByteReader& in, std::uint32_t limit) {
  const std::uint64_t number = in.number();
  if (number >= limit) refuse_content();
  return static_cast<std::uint32_t>(number);
}

}  // namespace

void refuse_content() { fail(Errc::invalid, "it is not a whole atlas file"); }

std::int64_t millionths(double degrees) { return std::llround(degrees * 1e6); }

Position position_from(std::int64_t lon_millionths, std::int64_t lat_millionths) {
  const Position position{static_cast<double>(lon_millionths) / 1e6, static_cast<double>(lat_millionths) / 1e6};
  if (std::abs(position.lon) > 180 || std::abs(position.lat) > 90) refuse_content();
  return position;
}

std::string pack(const Shape& shape) {
  ByteWriter out;
  out.byte(static_cast<std::uint8_t>(shape.type)).number(shape.parts.size());
  std::int64_t lon = 0;
  std::int64_t lat = 0;
  for (const Shape::Part& part : shape.parts) {
    out.number(part.size());
    for (const Shape::Ring& ring : part) {
      out.number(ring.size());
      for (const Position position : ring) {
        out.signed_number(millionths(position.lon) - lon).signed_number(millionths(position.lat) - lat);
        lon = millionths(position.lon);
        lat = millionths(position.lat);
      }
    }
  }
  return out.take();
}

Shape unpack_shape(std::string_view bytes) {
  ByteReader in{bytes};
  Shape shape{static_cast<ShapeType>(in.byte()), {}};
  if (shape.type < ShapeType::point || shape.type > ShapeType::multi_polygon) refuse_content();
  const auto some = [&] {
    const std::size_t count = in.count();
    if (count == 0) refuse_content();
    return count;
  };
  std::int64_t lon = 0;
  std::int64_t lat = 0;
  for (std::size_t parts = some(); parts > 0; --parts) {
    Shape::Part& part = shape.parts.emplace_back();
    for (std::size_t rings = some(); rings > 0; --rings) {
      Shape::Ring& ring = part.emplace_back();
      for (std::size_t positions = some(); positions > 0; --positions) {
        lon += step_from(in);
        lat += step_from(in);
        ring.push_back(position_from(lon, lat));
      }
    }
  }
  return shape;
}

std::string pack(const std::vector<std::string>& texts) {
  ByteWriter out;
  for (const std::string& text : texts) out.text(text);
  return out.take();
}

std::vector<std::string> unpack_texts(std::string_view bytes) {
  std::vector<std::string> texts;
  for (ByteReader in{bytes}; !in.done();) texts.push_back(in.utf8());
  return texts;
}

std::string pack(const std::vector<MeshSheet::Cell>& cells) {
  ByteWriter out;
  std::uint32_t next = 0;
  for (const MeshSheet::Cell& cell : cells) {
    out.number(cell.index - next).number(cell.people).number(cell.households);
    next = cell.index + 1;
  }
  return out.take();
}

std::vector<MeshSheet::Cell> unpack_cells(std::string_view bytes, std::uint32_t side) {
  std::vector<MeshSheet::Cell> cells;
  std::uint32_t next = 0;
  for (ByteReader in{bytes}; !in.done(); next = cells.back().index + 1)
    cells.push_back(
        {next + number_below(in, side * side - next), number_below(in, UINT32_MAX), number_below(in, UINT32_MAX)});
  return cells;
}

}  // namespace xics::atlas
