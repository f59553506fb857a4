#pragma once

#include <map>

#include "daemon/formats/common/column_choices.hpp"
#include "daemon/formats/common/lists/header.hpp"
#include "daemon/formats/common/places/crs.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"

namespace xics {

// "@lat", "@lon", "@x", "@y", "@latlon", "@mgrs" and "@wkt". Empty for `none`.
std::string_view choice_for(PlaceRole role);

// The columns of a list that say where each row is.
class PlaceColumns {
 public:
  PlaceColumns() = default;
  // `crs` is the one that the user gave, if any.
  PlaceColumns(const Header& header, const ColumnChoices& choices, const Crs& crs);

  [[nodiscard]] bool any() const { return !columns_.empty(); }
  // Other than `none` for a column that holds nothing but the place, and so becomes no field.
  [[nodiscard]] PlaceRole role_of(std::size_t column) const;
  // X and Y could be anything, so degrees are not assumed.
  [[nodiscard]] bool are_x_and_y() const { return columns_.contains(PlaceRole::x); }
  // Under a header such as 緯度(度分秒), 38.1545 is 38°15′45″.
  [[nodiscard]] bool have_minutes_after_point() const { return have_minutes_after_point_; }
  // One for each kind, and none for a row with no place. Throws for a place that cannot be read.
  [[nodiscard]] std::vector<Shape> shapes_of(const Record& record, const Crs& crs) const;
  // The row's position as it was typed, north first.
  [[nodiscard]] std::string words_of(const Record& record) const;
  // What the first shape in a column of WKT or WKB says of its system.
  [[nodiscard]] const Crs& stated_crs() const { return stated_crs_; }

 private:
  void find_minutes_and_seconds(const ColumnChoices& choices);
  [[nodiscard]] bool finds_minutes_after_point(const Header& header) const;
  void judge_shapes(const Header& header, const ColumnChoices& choices, const Crs& crs);
  void find_by_name(const Header& header, const ColumnChoices& choices);
  [[nodiscard]] std::string text_of(const Record& record, PlaceRole role) const;
  [[nodiscard]] std::optional<Position> two_numbers(const Record& record, PlaceRole east, PlaceRole north,
                                                    const Crs& crs) const;

  std::map<PlaceRole, std::size_t> columns_;
  // The columns that go on from one of degrees, in their order.
  std::map<std::size_t, PlaceRole> finer_columns_;
  std::vector<std::string> names_;
  Crs stated_crs_;
  bool have_minutes_after_point_ = false;
};

}  // namespace xics
