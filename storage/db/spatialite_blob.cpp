#include "storage/db/spatialite_blob.hpp"

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"

namespace xics {
namespace {

constexpr std::size_t spatialite_box_offset = 6;
constexpr std::size_t spatialite_header_size = spatialite_box_offset + sizeof(Box);
constexpr char wkb_part_marker = 0x01;
constexpr char spatialite_part_marker = 0x69;

// `wkb` begins with a marker byte and the type.
void set_part_markers(std::string& wkb, char marker) {
  ByteReader in{std::string_view{wkb}.substr(1)};
  const auto type = static_cast<ShapeType>(in.fixed<std::uint32_t>());
  if (!is_multi(type)) return;
  const ShapeType each = part_type(type);
  for (auto parts = in.fixed<std::uint32_t>(); parts > 0; --parts) {
    const std::size_t at = wkb.size() - in.rest().size();
    in.raw(1 + sizeof(std::uint32_t));
    wkb[at] = marker;
    for (auto rings = each == ShapeType::polygon ? in.fixed<std::uint32_t>() : 1U; rings > 0; --rings)
      in.raw(sizeof(Position) * (each == ShapeType::point ? 1U : in.fixed<std::uint32_t>()));
  }
}

}  // namespace

std::string to_spatialite(const Geometry& geometry) {
  std::string body = geometry.wkb();
  set_part_markers(body, spatialite_part_marker);
  body[0] = 0x7C;
  return ByteWriter{}.byte(0).byte(1).fixed(std::int32_t{4326}).fixed(geometry.bounds()).raw(body).byte(0xFE).take();
}

Geometry from_spatialite(std::string_view blob) {
  if (blob.size() < spatialite_header_size + 2 + sizeof(Position))
    fail(Errc::damaged, "a stored geometry is cut short");
  std::string wkb{blob.substr(spatialite_header_size, blob.size() - spatialite_header_size - 1)};
  wkb[0] = wkb_part_marker;
  set_part_markers(wkb, wkb_part_marker);
  return Geometry::from_trusted_wkb(std::move(wkb));
}

Box spatialite_bounds(std::string_view blob) {
  ByteReader in{blob};
  in.raw(spatialite_box_offset);
  return in.fixed<Box>();
}

}  // namespace xics
