#include <algorithm>
#include <set>

#include "daemon/formats/common/lists/header.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Nothing for an empty sheet. Otherwise the shapefile_kind of its first shape, or 0 if it has none.
std::optional<int> first_shape_in(const Sheet& sheet) {
  std::optional<int> kind;
  sheet.scan([&](const Record& record) {
    kind = record.wkb.size() > 1 ? shapefile_kind(static_cast<ShapeType>(record.wkb[1])) : 0;
    return kind == 0 && sheet.kind == Sheet::Kind::features;
  });
  return kind;
}

// A cover sheet has no header, and a sheet of notes has one that names nothing we know.
enum class Holds { nothing, words, table, known_list };
Holds what_it_holds(const Sheet& sheet, std::uint64_t header_row) {
  if (!first_shape_in(sheet)) return Holds::nothing;
  if (sheet.kind == Sheet::Kind::features) return Holds::known_list;
  try {
    const auto header = find_header(sheet, header_row);
    if (!header || header->samples.empty()) return Holds::words;
    return header->known > 1 ? Holds::known_list : Holds::table;
  } catch (const Error&) {
    return Holds::table;
  }
}

// A layer of mixed shapes becomes a shapefile for each kind.
bool are_one_layer(const std::vector<Sheet>& sheets) {
  const auto same_name = [](const SheetColumn& a, const SheetColumn& b) { return a.name == b.name; };
  std::set<std::optional<int>> kinds;
  return std::all_of(sheets.begin(), sheets.end(), [&](const Sheet& sheet) {
    return sheet.kind == Sheet::Kind::features && kinds.insert(first_shape_in(sheet)).second &&
           std::ranges::equal(sheet.columns, sheets[0].columns, same_name);
  });
}

std::string sheet_names(const std::vector<Sheet>& sheets) {
  std::vector<std::string> names;
  names.reserve(sheets.size());
  for (const Sheet& sheet : sheets) names.push_back(shown(sheet.name));
  return joined(names, ", ");
}

}  // namespace

Spool choose_sheets(Spool spool, const SourceOptions& options) {
  const std::string& wanted = options.reading.sheet;
  std::vector<Sheet> all = std::exchange(spool.sheets, {});
  if (!wanted.empty() && wanted != "*") {
    for (const Sheet& sheet : all)
      if (label_key(sheet.name) == label_key(wanted)) spool.sheets.push_back(sheet);
    if (spool.sheets.empty()) ask_for("sheet", "it has no sheet or layer {}, only {}", shown(wanted), sheet_names(all));
    return spool;
  }
  std::vector<Holds> holds;
  holds.reserve(all.size());
  for (const Sheet& sheet : all) holds.push_back(what_it_holds(sheet, options.reading.header_row));
  if (all.empty()) fail(Errc::invalid, "it holds no list and no features");
  const Holds best = *std::max_element(holds.begin(), holds.end());
  for (std::size_t index = 0; index < all.size(); ++index)
    if (holds[index] == best)
      spool.sheets.push_back(all[index]);
    else if (holds[index] != Holds::nothing)
      spool.warnings.push_back(fmt::format("the sheet {} was not read; --sheet chooses one", shown(all[index].name)));
  if (best == Holds::nothing) spool.sheets.resize(1);
  if (spool.sheets.size() > 1 && wanted.empty() && !are_one_layer(spool.sheets))
    ask_for("sheet", "it holds several lists: {}. Choose one with --sheet NAME, or give --sheet '*' for all together",
            sheet_names(spool.sheets));
  return spool;
}

}  // namespace xics
