#include "daemon/formats/common/lists/sheet_layout.hpp"

#include <algorithm>
#include <set>

#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"

namespace xics {
namespace {

void read_publish_flag(const std::string& text, SourceRow& row) {
  const Field flag{std::string{cell::published}, FieldType::checkbox};
  try {
    row.other_cells.push_back({flag.name, converted_value(flag, text, 0)});
  } catch (const Error&) {
    row.mended.emplace_back("had a _pub that is neither true nor false, which was ignored");
  }
}

}  // namespace

SheetLayout::SheetLayout(Sheet from, std::string prefix, const ReadOptions& options)
    : sheet{std::move(from)},
      prefix_{std::move(prefix)},
      keep_axes_{!options.axes.empty()},
      swap_axes_{options.axes == "swap"} {
  if (sheet.kind == Sheet::Kind::features) {
    for (const SheetColumn& column : sheet.columns) {
      header.names.push_back(column.name);
      header.labels.push_back(column.label);
    }
  } else {
    auto found = find_header(sheet, options.header_row);
    if (!found && sheet.kind == Sheet::Kind::worksheet)
      ask_for("header_row", "the sheet {} has no header with rows below it; see --header-row", shown(sheet.name));
    if (!found)
      ask_for("header_row",
              "this is not GeoJSON or a SIP4D-ZIP, and as a list it has no header with rows below it. See "
              "--header-row and --delimiter");
    header = std::move(*found);
  }
  std::set<std::string> taken;
  for (std::string& name : header.names) {
    const std::string wanted = name;
    for (int suffix = 2; !name.empty() && !taken.insert(name).second; ++suffix)
      name = fmt::format("{}_{}", wanted, suffix);
  }
  if (sheet.kind != Sheet::Kind::features)
    places = PlaceColumns{header, options.columns, options.crs.empty() ? Crs{} : Crs::chosen(options.crs)};
  find_own_columns();
  find_crs(options);
}

// Those that an export adds.
void SheetLayout::find_own_columns() {
  for (std::size_t index = 0; index < header.names.size(); ++index) {
    if (header.names[index] == cell::published) published_column_ = index;
    if (header.names[index] != "_uuid" && (id_column_ || label_key(header.names[index]) != "uuid")) continue;
    bool any = false;
    bool empty = true;
    scan([&](const Record& record) {
      any = any || Uuid::parse(folded_cell(record, index));
      empty = empty && folded_cell(record, index).empty();
    });
    if (any || empty) id_column_ = index;
  }
}

void SheetLayout::find_crs(const ReadOptions& options) {
  crs = options.crs.empty() ? Crs{sheet.crs} : Crs::chosen(options.crs);
  if (crs.definition.empty()) crs = places.stated_crs();
  if (!crs.definition.empty() || !places.any()) return;
  // What the position's own headers say comes first, then a column of datums, then the title.
  std::array<std::string, 3> words;
  for (std::size_t index = 0; index < header.names.size(); ++index) {
    if (places.role_of(index) != PlaceRole::none) words[0] += header.labels[index] + header.names[index];
    const std::string name = bare_label(header.names[index]);
    if (name != "測地系" && name != "座標系" && name != "系" && name != "系番号") continue;
    std::set<std::string> values;
    scan([&](const Record& record) { values.insert(folded_cell(record, index)); });
    values.erase("");
    if (values.size() > 1)
      ask_for("crs", "the column {} names several coordinate systems. Split the list, or give --crs if all are one",
              shown(header.names[index]));
    for (const std::string& value : values) words[1] += '/' + value + (name == "測地系" ? "" : "系");
  }
  for (const Record& title : header.titles)
    for (const Value& each : title.cells) words[2] += '/' + each.canonical();
  for (const std::string& text : {words[0], words[1], words[2]})
    if (const Crs said = Crs::mentioned_in(text); !said.definition.empty()) {
      // A datum alone does not settle metres, for which the zone may stand elsewhere.
      if (crs.definition.empty() || (places.are_x_and_y() && crs.is_in_degrees()))
        crs = crs.definition.empty() ? said : Crs::mentioned_in(words[0] + words[1] + words[2]);
    }
}

void SheetLayout::scan(const std::function<void(Record&)>& visit,
                       const std::function<void(const Record&, std::string_view)>& skipped) const {
  sheet.scan([&](Record& record) {
    const bool is_list = sheet.kind != Sheet::Kind::features;
    if (is_list && (record.number <= header.rows.back().number ||
                    (record.fault.empty() && std::all_of(record.cells.begin(), record.cells.end(), is_blank))))
      return true;
    const std::string_view why = is_list ? why_not_an_entry(header, record) : "";
    if (why.empty())
      visit(record);
    else if (skipped)
      skipped(record, why);
    return true;
  });
}

bool SheetLayout::holds_values(std::size_t index) const {
  return index != id_column_ && index != published_column_ && places.role_of(index) == PlaceRole::none &&
         (index < header.names.size() || sheet.kind == Sheet::Kind::worksheet);
}

std::string SheetLayout::name_of(std::size_t index) const {
  return index < header.names.size() && !header.names[index].empty() ? header.names[index]
                                                                     : fmt::format("column_{}", index + 1);
}

std::string SheetLayout::place_of(std::uint64_t number) const {
  constexpr std::array nouns{"line", "row", "feature"};
  return fmt::format("{}{} {}", prefix_, nouns.at(static_cast<std::size_t>(sheet.kind)), number);
}

Value SheetLayout::take_cell(Record& record, std::size_t index) const {
  if (index >= record.cells.size()) return {};
  const std::string* text = record.cells[index].text();
  // A line break is the same whichever system saved the list. Our own exports have it as it was stored.
  if (text == nullptr || id_column_ || text->find("\r\n") == std::string::npos) return std::move(record.cells[index]);
  std::string plain = *text;
  for (std::size_t at = 0; (at = plain.find("\r\n", at)) != std::string::npos;) plain.erase(at, 1);
  return plain;
}

void SheetLayout::read_shape(const Record& record, SourceRow& row) const {
  std::vector<Shape> shapes;
  try {
    shapes = record.wkb.empty() ? places.shapes_of(record, crs) : parse_wkb(record.wkb);
  } catch (const Error& error) {
    row.unread_place = SourceRow::UnreadPlace{places.words_of(record), error.what()};
    return;
  }
  const bool is_zero =
      shapes.size() == 1 && places.any() && crs.is_in_degrees() && shapes[0].bounds() == Box{0, 0, 0, 0};
  if (shapes.empty() || is_zero) {
    if (places.any() || sheet.kind == Sheet::Kind::features) row.mended.push_back(had_no_position);
    return;
  }
  row.shape = std::move(shapes[0]);
  std::move(shapes.begin() + 1, shapes.end(), std::back_inserter(row.other_shapes));
  if (!crs.is_in_degrees()) return;
  if (!keep_axes_) put_swapped_axes_right(row);
  if (!places.any() && !swap_axes_) doubt_point_off_earth(row);
  const Position centre = row.shape->bounds().centre();
  if (places.any() && !is_on_earth(swap_axes_ ? Position{centre.lat, centre.lon} : centre))
    row.unread_place = SourceRow::UnreadPlace{
        places.words_of(record), fmt::format("{} is no latitude and longitude", shown(places.words_of(record)))};
}

void SheetLayout::read(const Record& record, SourceRow& row) const {
  row.id.reset();
  row.shape.reset();
  row.other_shapes.clear();
  row.unread_place.reset();
  row.other_cells.clear();
  row.mended.clear();
  row.fault = record.fault;
  if (!row.fault.empty()) return;
  try {
    const std::size_t width = header.names.size();
    if (sheet.kind == Sheet::Kind::text && record.cells.size() > width &&
        !std::all_of(record.cells.begin() + static_cast<std::ptrdiff_t>(width), record.cells.end(), is_blank))
      fail(Errc::invalid, "it has {} cells and the header {}. A cell with the delimiter in it needs quotation marks",
           record.cells.size(), width);
    if (sheet.kind == Sheet::Kind::text && record.cells.size() < width && !header.names[record.cells.size()].empty())
      row.mended.emplace_back("had fewer cells than the header, so the last columns were left empty");
    if (const std::string id = id_column_ ? folded_cell(record, *id_column_) : ""; !id.empty()) {
      row.id = Uuid::parse(id);
      if (!row.id) fail(Errc::invalid, "{} is not a UUID. Leave the uuid of a new row empty", shown(id));
    }
    if (published_column_) read_publish_flag(folded_cell(record, *published_column_), row);
    read_shape(record, row);
  } catch (const Error& error) {
    row.fault = error.what();
  }
}

}  // namespace xics
