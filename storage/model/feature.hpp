#pragma once

#include <vector>

#include "storage/base/time.hpp"
#include "storage/base/uuid.hpp"
#include "storage/model/value.hpp"

namespace xics {

// `fleet` holds what belongs to neither data set: accounts, definitions, revocations.
enum class Mode : std::uint8_t { live, drill, fleet };
std::string_view name_of(Mode mode);
// "live" or "drill"; throws for anything else.
Mode mode_named(std::string_view name);

struct LayerKey {
  Mode mode = Mode::live;
  std::string id;
  auto operator<=>(const LayerKey&) const = default;
};

// The cells that are not fields.
namespace cell {
constexpr std::string_view geometry = "geometry";
constexpr std::string_view deleted = "time_to";
constexpr std::string_view published = "_pub";
// A list has a cell per item, so that items added apart all survive.
constexpr std::string_view attachment_prefix = "_file:";
constexpr std::string_view acknowledgement_prefix = "_ack:";

inline bool is_list_item(std::string_view name) {
  return name.starts_with('_') && name.find(':') != std::string_view::npos;
}
inline bool is_field(std::string_view name) {
  return name != geometry && name != deleted && name != published && !is_list_item(name);
}
}  // namespace cell

// Names a value of a cell by its content, so one file imported on two nodes gives the same versions.
struct Version {
  Stamp stamp = 0;
  std::uint32_t hash = 0;

  static Version of(std::string_view cell_name, const Value& value, Stamp stamp);
  static std::optional<Version> parse(std::string_view text);
  [[nodiscard]] std::string text() const;
  auto operator<=>(const Version&) const = default;
};

struct Cell {
  std::string name;
  Value value;
  Stamp stamp = 0;
  // Another version stands beside this one, unreplaced.
  bool contested = false;
  // How far its stamp is ahead of when it was made. See Revision::vouched.
  Stamp ahead = 0;

  [[nodiscard]] Stamp made() const { return stamp - ahead; }
  [[nodiscard]] Version version() const { return Version::of(name, value, stamp); }
  bool operator==(const Cell&) const = default;
};

// The winning version of each cell.
struct Feature {
  Uuid id;
  // Sorted by name.
  std::vector<Cell> cells;

  [[nodiscard]] const Cell* find(std::string_view name) const;
  // For loops over many features with the same cells: looks first where `hint` says, and updates it.
  [[nodiscard]] const Cell* find(std::string_view name, std::size_t& hint) const;
  // Null when never set.
  [[nodiscard]] const Value& value(std::string_view name) const;
  // Empty unless the value is text.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] const Geometry* geometry() const { return value(cell::geometry).geometry(); }
  [[nodiscard]] bool deleted() const { return !value(cell::deleted).is_null(); }
  [[nodiscard]] bool published() const { return value(cell::published).same_as(true); }
  [[nodiscard]] Stamp updated() const;
  void set(Cell cell);
  bool operator==(const Feature&) const = default;
};

}  // namespace xics
