#pragma once

#include <map>

#include "daemon/tables/crs.hpp"
#include "daemon/tables/header.hpp"
#include "daemon/tables/vocabulary.hpp"

namespace xics {

// What the user has said of some columns, by their names: a field, or one of the words below.
using ColumnChoices = std::map<std::string, std::string>;
constexpr std::string_view ignore_column = "-";
constexpr std::string_view add_column_as_field = "+";
// "@lat", "@lon", "@x", "@y", "@latlon", "@mgrs" and "@wkt". Empty for `none`.
std::string_view choice_for(PlaceRole role);
// Null when the user has said nothing of it.
const std::string* choice_of(const ColumnChoices& choices, std::string_view column);

// The columns of a list that say where each row is.
class PlaceColumns {
 public:
  PlaceColumns() = default;
  PlaceColumns(const Header& header, const ColumnChoices& choices);

  [[nodiscard]] bool any() const { return !columns_.empty(); }
  // Other than `none` for a column that holds nothing but the place, and so becomes no field.
  [[nodiscard]] PlaceRole role_of(std::size_t column) const;
  // X and Y could be anything, so degrees are not assumed.
  [[nodiscard]] bool are_x_and_y() const { return columns_.contains(PlaceRole::x); }
  // Nothing for a row with no place. Throws for a place that cannot be read.
  [[nodiscard]] std::optional<Shape> shape_of(const Record& record, const Crs& crs) const;

 private:
  void find_by_name(const Header& header, const ColumnChoices& choices);
  [[nodiscard]] std::string text_of(const Record& record, PlaceRole role) const;
  [[nodiscard]] std::optional<Position> two_numbers(const Record& record, PlaceRole east, PlaceRole north,
                                                    const Crs& crs) const;

  std::map<PlaceRole, std::size_t> columns_;
  std::vector<std::string> names_;
};

}  // namespace xics
