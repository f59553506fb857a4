#include "daemon/formats/common/lists/place_columns.hpp"

#include <algorithm>

#include "daemon/formats/common/places/position.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

constexpr auto place_choices =
    std::to_array<std::string_view>({"", "@lat", "@lon", "@x", "@y", "@latlon", "@mgrs", "@wkt"});

bool says_no_place(std::string_view text) {
  constexpr auto words = std::to_array<std::string_view>({"", "不明", "未定", "未確認", "なし", "n/a", "#n/a", "null"});
  return is_dash(text) || std::find(words.begin(), words.end(), ascii_lower(text)) != words.end();
}

// A header such as 座標 is also used for other things, and WKT can be under any header.
PlaceRole role_by_content(const Header& header, std::size_t column) {
  const PlaceRole named = place_role_of(header.names[column]);
  std::size_t filled = 0;
  std::size_t shapes = 0;
  std::size_t with_digits = 0;
  for (const Record& record : header.samples) {
    const std::string text = folded_cell(record, column);
    filled += says_no_place(text) ? 0U : 1U;
    shapes += looks_like_wkt(text) ? 1U : 0U;
    with_digits += text.find_first_of("0123456789") != std::string::npos ? 1U : 0U;
  }
  if (shapes > 0 && 2 * shapes >= filled) return PlaceRole::wkt;
  return filled > 0 && with_digits == 0 && named >= PlaceRole::x ? PlaceRole::none : named;
}

}  // namespace

std::string_view choice_for(PlaceRole role) { return place_choices.at(static_cast<std::size_t>(role)); }

PlaceColumns::PlaceColumns(const Header& header, const ColumnChoices& choices) : names_{header.names} {
  using enum PlaceRole;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const std::string* choice = choice_of(choices, names_[column]);
    if (choice == nullptr || !choice->starts_with('@')) continue;
    const auto* found = std::find(place_choices.begin(), place_choices.end(), *choice);
    if (found == place_choices.end())
      ask_for("columns", "{} is none of @lat, @lon, @x, @y, @latlon, @mgrs and @wkt", shown(*choice));
    if (!columns_.emplace(static_cast<PlaceRole>(found - place_choices.begin()), column).second)
      ask_for("columns", "two columns were given as {}", *choice);
  }
  const bool chose_x_or_y = columns_.contains(x) || columns_.contains(y);
  find_by_name(header, choices);
  if (chose_x_or_y) std::erase_if(columns_, [](const auto& each) { return each.first < x; });
  if (columns_.contains(latitude) != columns_.contains(longitude)) {
    const bool has_latitude = columns_.contains(latitude);
    ask_for("columns", "the column {} has no partner. Name it with --column NAME={}",
            shown(names_[columns_[has_latitude ? latitude : longitude]]), has_latitude ? "@lon" : "@lat");
  }
  if (columns_.contains(latitude) || columns_.contains(x) != columns_.contains(y)) {
    columns_.erase(x);
    columns_.erase(y);
  }
}

void PlaceColumns::find_by_name(const Header& header, const ColumnChoices& choices) {
  // An export marks its own with an underscore when the layer has fields of such names.
  const auto is_marked = [](const std::string& name) { return name == "_lat" || name == "_wkt" || name == "_lon"; };
  const bool any_marked = std::any_of(names_.begin(), names_.end(), is_marked);
  const std::map<PlaceRole, std::size_t> chosen = columns_;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    if (choice_of(choices, names_[column]) != nullptr || (any_marked && !is_marked(names_[column]))) continue;
    const PlaceRole role = role_by_content(header, column);
    if (role == PlaceRole::none || chosen.contains(role)) continue;
    const auto [held, is_first] = columns_.emplace(role, column);
    if (!is_first && role <= PlaceRole::longitude)
      ask_for("columns", "both {} and {} could be the position. Choose with --column NAME={}",
              shown(names_[held->second]), shown(names_[column]), choice_for(role));
  }
}

PlaceRole PlaceColumns::role_of(std::size_t column) const {
  for (const auto& [role, each] : columns_) {
    // Beside better columns, these two are only a fallback, and are also kept as the text that they are.
    const bool is_fallback = (role == PlaceRole::pair || role == PlaceRole::mgrs) &&
                             (columns_.begin()->first != role || columns_.contains(PlaceRole::wkt));
    if (each == column && !is_fallback) return role;
  }
  return PlaceRole::none;
}

std::string PlaceColumns::text_of(const Record& record, PlaceRole role) const {
  const auto found = columns_.find(role);
  std::string text = found != columns_.end() ? folded_cell(record, found->second) : "";
  return says_no_place(text) ? "" : text;
}

std::optional<Position> PlaceColumns::two_numbers(const Record& record, PlaceRole east, PlaceRole north,
                                                  const Crs& crs) const {
  if (text_of(record, east).empty() && text_of(record, north).empty()) return std::nullopt;
  const auto number = [&](PlaceRole role) {
    const std::string text = text_of(record, role);
    const std::string name = shown(names_[columns_.at(role)]);
    if (text.empty()) fail(Errc::invalid, "it has only half of a position: {} is empty", name);
    const bool may_be_metres = !crs.is_in_degrees() || (are_x_and_y() && crs.definition.empty());
    if (const auto metres = may_be_metres ? parse_written_number(text) : std::nullopt)
      return metres->number() != nullptr ? *metres->number() : static_cast<double>(*metres->integer());
    if (const auto angle = crs.is_in_degrees() ? parse_angle(text) : std::nullopt) return *angle;
    fail(Errc::invalid, "{} must be {}, not {}", name, crs.is_in_degrees() ? "degrees" : "metres", shown(text));
  };
  return Position{number(east), number(north)};
}

std::optional<Shape> PlaceColumns::shape_of(const Record& record, const Crs& crs) const {
  using enum PlaceRole;
  if (const std::string text = text_of(record, wkt); !text.empty()) return parse_wkt(text);
  auto position = two_numbers(record, longitude, latitude, crs);
  if (!position) position = crs.is_plane_zone() ? two_numbers(record, y, x, crs) : two_numbers(record, x, y, crs);
  for (const PlaceRole role : {pair, mgrs}) {
    const std::string text = position || !crs.is_in_degrees() ? "" : text_of(record, role);
    if (text.empty()) continue;
    const std::string name = label_key(names_[columns_.at(role)]);
    position =
        role == mgrs ? parse_mgrs(text) : parse_angle_pair(text, !name.starts_with("lon") && !name.starts_with("経"));
    if (!position)
      fail(Errc::invalid, "{} must be {}, not {}", shown(names_[columns_.at(role)]),
           role == mgrs ? "a whole grid reference such as 54SUE88014681" : "a latitude and a longitude", shown(text));
  }
  return position ? std::optional{Shape::point(*position)} : std::nullopt;
}

}  // namespace xics
