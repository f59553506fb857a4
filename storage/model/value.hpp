#pragma once

#include <variant>

#include "storage/base/bytes.hpp"
#include "storage/model/geometry.hpp"

namespace xics {

// What a cell holds. Choices and times are text.
class Value {
 public:
  enum class Kind : std::uint8_t { null, flag, integer, number, text, geometry };

  Value() = default;
  Value(bool flag) : held_{flag} {}
  Value(int integer) : held_{std::int64_t{integer}} {}
  Value(std::int64_t integer) : held_{integer} {}
  Value(double number) : held_{number + 0.0} {}
  Value(std::string text) : held_{std::move(text)} {}
  Value(std::string_view text) : held_{std::string{text}} {}
  Value(const char* text) : held_{std::string{text}} {}
  Value(Geometry geometry) : held_{std::move(geometry)} {}

  [[nodiscard]] Kind kind() const { return static_cast<Kind>(held_.index()); }
  [[nodiscard]] bool is_null() const { return kind() == Kind::null; }
  // Each is null when the value is of another kind.
  [[nodiscard]] const bool* flag() const { return std::get_if<bool>(&held_); }
  [[nodiscard]] const std::int64_t* integer() const { return std::get_if<std::int64_t>(&held_); }
  [[nodiscard]] const double* number() const { return std::get_if<double>(&held_); }
  [[nodiscard]] const std::string* text() const { return std::get_if<std::string>(&held_); }
  [[nodiscard]] const Geometry* geometry() const { return std::get_if<Geometry>(&held_); }

  // The encoding that breaks ties. It ignores the kind, because a detour through a widened column turns 3 into "3".
  [[nodiscard]] std::string canonical() const;
  // Equal but for the kind.
  [[nodiscard]] bool same_as(const Value& other) const;
  // Null, then by canonical encoding, then by kind.
  [[nodiscard]] bool ranks_below(const Value& other) const;
  // Roughly the bytes that it takes to store.
  [[nodiscard]] std::size_t weight() const;
  bool operator==(const Value&) const = default;

  void write_to(ByteWriter& out) const;
  // A peer's bytes are checked as a user's input is; the database's own are trusted.
  enum class Trust : bool { check, trusted };
  static Value read_from(ByteReader& in, Trust trust);

 private:
  std::variant<std::monostate, bool, std::int64_t, double, std::string, Geometry> held_;
};

}  // namespace xics
