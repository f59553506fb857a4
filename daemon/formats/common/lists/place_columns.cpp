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
    shapes += looks_like_wkt(text) || parse_hex_wkb(text) ? 1U : 0U;
    with_digits += text.find_first_of("0123456789") != std::string::npos ? 1U : 0U;
  }
  if (shapes > 0 && 2 * shapes >= filled) return PlaceRole::wkt;
  return filled > 0 && with_digits == 0 && named >= PlaceRole::x ? PlaceRole::none : named;
}

WrittenShapes written_shapes(const std::string& text) {
  auto from_bytes = parse_hex_wkb(text);
  return from_bytes ? std::move(*from_bytes) : parse_wkt(text);
}

// Whether a header is "分" or "秒", alone or after the angle's own name: "緯度(分)", "経度_秒". Under a merged cell it
// is empty.
bool names_finer_part(std::string_view header, PlaceRole angle) {
  std::string key = label_key(header);
  std::erase_if(key, [](char c) { return c == '(' || c == ')' || c == '_' || (c >= '0' && c <= '9'); });
  if (header.empty()) return true;
  for (const std::string_view part : {"分", "秒", "min", "sec", "′′", "′", "'", "\""})
    if (key.ends_with(part)) return key == part || place_role_of(key.substr(0, key.size() - part.size())) == angle;
  return false;
}

// "38 15 45.7" for 38.15457. A spreadsheet has dropped the zeros at its end.
std::optional<std::string> parted_at_point(const std::string& text) {
  const std::size_t point = text.find('.');
  if (point > 3 || !parse_double(text)) return std::nullopt;
  const std::string rest = text.substr(point + 1) + "00000";
  return fmt::format("{} {} {}.{}", text.substr(0, point), rest.substr(0, 2), rest.substr(2, 2), rest.substr(4));
}

}  // namespace

std::string_view choice_for(PlaceRole role) { return place_choices.at(static_cast<std::size_t>(role)); }

PlaceColumns::PlaceColumns(const Header& header, const ColumnChoices& choices, const Crs& crs) : names_{header.names} {
  using enum PlaceRole;
  find_minutes_and_seconds(choices);
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const std::string* choice = choice_of(choices, names_[column]);
    if (choice == nullptr || !choice->starts_with('@') || finer_columns_.contains(column)) continue;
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
  std::erase_if(finer_columns_, [&](const auto& each) {
    const auto degrees = columns_.find(each.second);
    if (degrees == columns_.end() || each.first < degrees->second || each.first > degrees->second + 2) return true;
    // Only whole degrees go on in another column.
    return std::ranges::none_of(header.samples, [&](const Record& record) {
      return parse_integer(folded_cell(record, degrees->second)) && parse_double(folded_cell(record, each.first));
    });
  });
  if (columns_.contains(wkt)) judge_shapes(header, choices, crs);
  have_minutes_after_point_ = finds_minutes_after_point(header);
}

// Some lists keep that header over plain degrees, which then soon show 60 minutes or more.
bool PlaceColumns::finds_minutes_after_point(const Header& header) const {
  std::size_t possible = 0;
  std::size_t impossible = 0;
  for (const PlaceRole role : {PlaceRole::latitude, PlaceRole::longitude}) {
    const auto column = columns_.find(role);
    if (column == columns_.end() ||
        !header_words().sexagesimal_parts.within(label_key(header.labels[column->second] + names_[column->second])))
      return false;
    for (const Record& record : header.samples)
      if (const auto parts = parted_at_point(text_of(record, role))) ++(parse_angle(*parts) ? possible : impossible);
  }
  return possible > 9 * impossible;
}

void PlaceColumns::find_minutes_and_seconds(const ColumnChoices& choices) {
  PlaceRole before = PlaceRole::none;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const std::string* choice = choice_of(choices, names_[column]);
    const bool may_go_on = before == PlaceRole::latitude || before == PlaceRole::longitude;
    if (may_go_on && names_finer_part(names_[column], before) && (choice == nullptr || *choice == choice_for(before)))
      finer_columns_.emplace(column, before);
    else
      before = choice == nullptr   ? place_role_of(names_[column])
               : *choice == "@lat" ? PlaceRole::latitude
               : *choice == "@lon" ? PlaceRole::longitude
                                   : PlaceRole::none;
  }
}

// A GIS program's export may have its shapes in metres of no stated system, beside degrees that need none.
void PlaceColumns::judge_shapes(const Header& header, const ColumnChoices& choices, const Crs& crs) {
  for (const Record& record : header.samples) {
    WrittenShapes written;
    try {
      written = written_shapes(text_of(record, PlaceRole::wkt));
    } catch (const Error&) {
      continue;
    }
    if (written.shapes.empty()) continue;
    const bool is_chosen = choice_of(choices, names_[columns_.at(PlaceRole::wkt)]) != nullptr || !crs.is_in_degrees();
    if (columns_.contains(PlaceRole::latitude) && !is_chosen && !is_on_earth(written.shapes[0].bounds().centre()))
      columns_.erase(PlaceRole::wkt);
    else if (written.srid > 0)
      stated_crs_ = {fmt::format("EPSG:{}", written.srid)};
    return;
  }
}

void PlaceColumns::find_by_name(const Header& header, const ColumnChoices& choices) {
  // An export marks its own with an underscore when the layer has fields of such names.
  const auto is_marked = [](const std::string& name) { return name == "_lat" || name == "_wkt" || name == "_lon"; };
  const bool any_marked = std::any_of(names_.begin(), names_.end(), is_marked);
  const std::map<PlaceRole, std::size_t> chosen = columns_;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    if (choice_of(choices, names_[column]) != nullptr || (any_marked && !is_marked(names_[column])) ||
        finer_columns_.contains(column))
      continue;
    const PlaceRole role = role_by_content(header, column);
    if (role == PlaceRole::none || chosen.contains(role)) continue;
    const auto [held, is_first] = columns_.emplace(role, column);
    if (!is_first && role <= PlaceRole::longitude)
      ask_for("columns", "both {} and {} could be the position. Choose with --column NAME={}",
              shown(names_[held->second]), shown(names_[column]), choice_for(role));
  }
}

PlaceRole PlaceColumns::role_of(std::size_t column) const {
  if (const auto finer = finer_columns_.find(column); finer != finer_columns_.end()) return finer->second;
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
  if (says_no_place(text)) return "";
  for (const auto& [column, of] : finer_columns_) {
    const std::string part = of == role ? folded_cell(record, column) : "";
    // Whole degrees alone would be tens of kilometres out, so a missing part must not read as zero.
    if (of == role && (!part.empty() || text.find('.') == std::string::npos)) text += ' ' + (part.empty() ? "?" : part);
  }
  return text;
}

std::string PlaceColumns::words_of(const Record& record) const {
  std::vector<std::string> words;
  for (const auto& [role, column] : columns_) {
    if (role_of(column) == PlaceRole::none) continue;
    std::string text = column < record.cells.size() ? record.cells[column].canonical() : "";
    for (const auto& [finer, of] : finer_columns_)
      if (of == role && finer < record.cells.size()) text += ' ' + record.cells[finer].canonical();
    if (!trimmed(text).empty()) words.emplace_back(trimmed(text));
  }
  return joined(words, ", ");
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
    const auto parts = have_minutes_after_point_ ? parted_at_point(text) : std::nullopt;
    if (const auto angle = crs.is_in_degrees() ? parse_angle(parts.value_or(text)) : std::nullopt) return *angle;
    fail(Errc::invalid, "{} must be {}, not {}", name, crs.is_in_degrees() ? "degrees" : "metres", shown(text));
  };
  return Position{number(east), number(north)};
}

std::vector<Shape> PlaceColumns::shapes_of(const Record& record, const Crs& crs) const {
  using enum PlaceRole;
  if (const std::string text = text_of(record, wkt); !text.empty()) return written_shapes(text).shapes;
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
  std::vector<Shape> shapes;
  if (position) shapes.push_back(Shape::point(*position));
  return shapes;
}

}  // namespace xics
