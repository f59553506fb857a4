#include "storage/model/value.hpp"

#include <cmath>

#include "storage/base/error.hpp"

namespace xics {

std::string Value::canonical() const {
  switch (kind()) {
    case Kind::null:
      return {};
    case Kind::flag:
      return *flag() ? "true" : "false";
    case Kind::integer:
      return std::to_string(*integer());
    case Kind::number:
      return fmt::format("{}", *number());
    case Kind::text:
      return *text();
    case Kind::geometry:
      return geometry()->wkb();
  }
  return {};
}

bool Value::same_as(const Value& other) const {
  if (kind() == other.kind()) return *this == other;
  return !is_null() && !other.is_null() && canonical() == other.canonical();
}

bool Value::ranks_below(const Value& other) const {
  const int order = canonical().compare(other.canonical());
  return order != 0 ? order < 0 : kind() < other.kind();
}

std::size_t Value::weight() const {
  if (text() != nullptr) return text()->size() + 2;
  return geometry() != nullptr ? geometry()->wkb().size() : sizeof(double);
}

void Value::write_to(ByteWriter& out) const {
  out.byte(static_cast<std::uint8_t>(kind()));
  if (text() != nullptr) out.text(*text());
  if (flag() != nullptr) out.byte(*flag() ? 1 : 0);
  if (integer() != nullptr) out.signed_number(*integer());
  if (number() != nullptr) out.fixed(*number());
  if (geometry() != nullptr) out.text(geometry()->wkb());
}

Value Value::read_from(ByteReader& in, Trust trust) {
  const std::uint8_t kind = in.byte();
  switch (static_cast<Kind>(kind)) {
    case Kind::null:
      return {};
    case Kind::flag:
      return in.byte() != 0;
    case Kind::integer:
      return in.signed_number();
    case Kind::number: {
      const auto number = in.fixed<double>();
      if (!std::isfinite(number)) fail(Errc::invalid, "a number is not finite");
      return number;
    }
    case Kind::text:
      return trust == Trust::trusted ? std::string{in.text()} : in.utf8();
    case Kind::geometry:
      return trust == Trust::trusted ? Geometry::from_trusted_wkb(std::string{in.text()})
                                     : Geometry::from_wkb(in.text());
  }
  fail(Errc::invalid, "unknown kind of value {}", kind);
}

}  // namespace xics
