#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/atlas/names.hpp"
#include "daemon/atlas/reading/readers.hpp"
#include "storage/base/text.hpp"

// e-Stat's population mesh.
namespace xics::atlas {
namespace {

struct MeshCode {
  int square;
  int level;
  std::uint32_t index;
};

// JIS X 0410: AABB is the square, C and D an eighth of it, E and F a tenth of that, and each further digit a quarter.
std::optional<MeshCode> mesh_code_from(const std::string& code) {
  if (code.size() < 8 || code.size() > 8 + MeshSheet::finest_level || code.find_first_not_of("0123456789") != SIZE_MAX)
    return std::nullopt;
  const auto digit = [&](std::size_t at) { return static_cast<std::uint32_t>(code[at] - '0'); };
  if (digit(4) > 7 || digit(5) > 7) return std::nullopt;
  std::uint32_t row = 10 * digit(4) + digit(6);
  std::uint32_t column = 10 * digit(5) + digit(7);
  std::uint32_t side = 80;
  for (std::size_t at = 8; at < code.size(); ++at, side *= 2) {
    if (digit(at) < 1 || digit(at) > 4) return std::nullopt;
    row = 2 * row + (digit(at) - 1) / 2;
    column = 2 * column + (digit(at) - 1) % 2;
  }
  return MeshCode{std::stoi(code.substr(0, 4)), static_cast<int>(code.size()) - 8, row * side + column};
}

std::optional<std::size_t> column_labelled(const TextTable::Row& labels, const Json& wanted) {
  for (std::size_t column = 0; column < labels.cells.size(); ++column)
    for (const Json& label : wanted)
      if (label_key(labels.cells[column]) == label_key(label.get<std::string>())) return column;
  return std::nullopt;
}

// A row that was passed over would count as nobody, so one that cannot be read refuses the file.
std::uint32_t count_in(const TextTable::Row& row, std::size_t column) {
  constexpr std::int64_t most_in_a_cell = 10'000'000;
  const std::string text = row.cell(column);
  const std::int64_t count = text == "-" ? 0 : parse_integer(text).value_or(-1);
  if (count < 0 || count > most_in_a_cell) fail(Errc::invalid, "line {} has {} for a count", row.line, shown(text));
  return static_cast<std::uint32_t>(count);
}

// Only the name says whether a file has all of a square, or one prefecture's people: tblT001100S5338, tblT001100S19.
std::string_view area_named_by(std::string_view file_name) {
  constexpr std::size_t before_area = std::string_view{"tblT001100S"}.size();
  const std::size_t at = ascii_lower(file_name).find("tblt");
  if (at == SIZE_MAX || file_name.size() < at + before_area) return {};
  file_name.remove_prefix(at + before_area);
  return file_name.substr(0, file_name.find_first_not_of("0123456789"));
}

int census_year_of(int table) {
  for (const auto& each : known_layouts()["census"]["tables"].items())
    if (std::count(each.value().begin(), each.value().end(), table) > 0) return std::stoi(each.key());
  return 0;
}

}  // namespace

bool read_census(const TextTable& table, Compiler& compiler) {
  const auto codes =
      std::ranges::find_if(table.start, [](const auto& row) { return label_key(row.cell(0)) == "key_code"; });
  if (table.start.end() - codes < 2) return false;
  const Json& census = known_layouts()["census"];
  const auto people = column_labelled(codes[1], census["people"]);
  const auto households = column_labelled(codes[1], census["households"]);
  if (!people || !households)
    fail(Errc::invalid, "this table of e-Stat lacks 人口（総数） or 世帯総数. Download 人口及び世帯");
  const std::string item = codes->cell(*people);
  const int number =
      item.size() == 10 ? std::max(0, static_cast<int>(parse_integer(item.substr(1, 6)).value_or(0))) : 0;
  const int year = census_year_of(number);

  std::map<std::pair<int, int>, MeshSheet> sheets;
  std::int64_t rows = 0;
  table.scan(codes[1].line, [&](const TextTable::Row& row) {
    const auto code = mesh_code_from(row.cell(0));
    if (!code) fail(Errc::invalid, "line {} has {} for the code of a mesh's cell", row.line, shown(row.cell(0)));
    if (row.cells.size() < codes->cells.size()) fail(Errc::invalid, "line {} is cut short", row.line);
    sheets.try_emplace({code->square, code->level}, MeshSheet{code->square, code->level, number, year})
        .first->second.cells.push_back({code->index, count_in(row, *people), count_in(row, *households)});
    ++rows;
  });
  if (rows == 0) return true;

  const std::string_view area = area_named_by(table.file_name);
  const auto named = static_cast<int>(area.size() <= 4 ? parse_integer(area).value_or(0) : 0);
  const int scope = area.size() == 2 && !prefecture_name(named).empty()          ? named
                    : sheets.size() == 1 && sheets.begin()->first.first == named ? MeshSheet::whole_square
                                                                                 : MeshSheet::unknown_scope;
  for (auto& [key, sheet] : sheets) {
    if (sheet.level != sheets.begin()->second.level) fail(Errc::invalid, "it has cells of different sizes");
    std::ranges::sort(sheet.cells, {}, &MeshSheet::Cell::index);
    if (std::ranges::adjacent_find(sheet.cells, {}, &MeshSheet::Cell::index) != sheet.cells.end())
      fail(Errc::invalid, "it has a cell of the square {} twice", sheet.square);
    sheet.scope = scope;
    compiler.writer.add(sheet);
  }
  if (scope == MeshSheet::unknown_scope)
    compiler.notes.push_back(
        fmt::format("{} is not named as e-Stat names it, so only the cells that it lists count as covered",
                    shown(table.file_name)));
  if (year == 0) compiler.notes.push_back(fmt::format("the census year of the table {} is not known", shown(item)));
  const std::string size = fmt::format("{} m", 1000 >> sheets.begin()->second.level);
  compiler.count({"population",
                  year > 0 ? fmt::format("国勢調査 {} ({})", year, size) : fmt::format("国勢調査 ({})", size),
                  text_or_empty(census, "credit"), rows});
  return true;
}

}  // namespace xics::atlas
