#include "daemon/formats/common/lists/header.hpp"

#include <algorithm>
#include <set>

#include "daemon/formats/common/lists/deep_header.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

struct RowTraits {
  std::size_t filled = 0;
  std::size_t known = 0;
  std::size_t figures = 0;

  explicit RowTraits(const Record& record) {
    std::set<std::string> labels;
    for (std::size_t index = 0; index < record.cells.size(); ++index) {
      const std::string text = folded_cell(record, index);
      if (text.empty()) continue;
      ++filled;
      if (parse_written_number(text) || parse_written_time(text, 0)) ++figures;
      if (is_known_header(text)) labels.insert(text);
    }
    known = labels.size();
  }
};

std::optional<std::size_t> likeliest_header(const std::vector<Record>& rows) {
  const std::vector<RowTraits> traits{rows.begin(), rows.end()};
  std::size_t width = 0;
  for (const RowTraits& row : traits) width = std::max(width, row.filled);
  const auto is_wide = [&](const RowTraits& row) { return 2 * row.filled > width || row.known > 1; };
  auto best = std::find_if(traits.begin(), traits.end(), is_wide);
  if (best == traits.end() || (best->known == 0 && (width < 2 || rows.size() < 2))) return std::nullopt;
  // A line such as "作成日,2024/1/1,担当,総務課" is wide too, but a row below it is more like a header.
  for (auto row = best + 1; row != traits.end(); ++row) {
    if (!is_wide(*row) || row->figures > 0) continue;
    const bool more_labels = row->known > best->known && row->known > 1 && 2 * row->known >= row->filled;
    const bool wider = row->filled > best->filled && row->known >= best->known && (best->figures > 0 || row->known > 1);
    if (more_labels || wider) best = row;
  }
  if (2 * best->figures >= best->filled + best->known || (best->figures > 0 && best->known == 0))
    ask_for("header_row",
            "line {} has numbers or dates where the columns' names should be. Add a header, or give --header-row",
            rows[static_cast<std::size_t>(best - traits.begin())].number);
  return static_cast<std::size_t>(best - traits.begin());
}

// A row of groups alone, such as 屋外 and 屋内, is known by the names that come in two of its groups.
bool heads_repeated_names(const Record& upper, const Record& lower) {
  if (lower.number > upper.number + 1 || has_figures(upper) || RowTraits{upper}.filled < 2) return false;
  std::map<std::string, std::size_t> groups;
  std::size_t group = 0;
  for (std::size_t index = 0; index < lower.cells.size(); ++index) {
    if (!header_text(upper, index).empty()) group = index;
    const std::string name = header_text(lower, index);
    if (!name.empty() && groups.try_emplace(name, group).first->second != group) return true;
  }
  return false;
}

bool repeats(const Record& header_row, const Record& record, std::size_t start, std::string_view first_text) {
  const std::string* above = start < header_row.cells.size() ? header_row.cells[start].text() : nullptr;
  if (above == nullptr || trimmed(*above) != first_text) return false;
  for (std::size_t index = 0; index < header_row.cells.size(); ++index)
    if (header_text(record, index) != header_text(header_row, index)) return false;
  return true;
}

// Open data portals put rows of types or of tags below the header: "#object_type_xsd,string", "#loc+name,#geo+lat".
bool describes_columns(const Header& header, const Record& record, std::string_view first_text) {
  constexpr std::uint64_t rows_below = 3;
  if (record.number > header.rows.back().number + rows_below) return false;
  if (first_text.starts_with("#object_type") || first_text.starts_with("#property")) return true;
  const auto describes = [](const Value& cell) {
    const std::string key = label_key(cell.canonical());
    return key.empty() || header_words().types.has(key) ||
           (key.size() > 1 && key[0] == '#' && key[1] >= 'a' && key[1] <= 'z');
  };
  return RowTraits{record}.filled > 1 && std::ranges::all_of(record.cells, describes);
}

// Or the heading of a part of the list, as 【河井地区】.
bool is_note(std::string_view text) {
  const std::string key = label_key(text);
  const auto begins = [&](const std::string& word) { return key.starts_with(word); };
  return std::ranges::any_of(header_words().note_beginnings.words, begins) || text.starts_with("# ") || key == "以上" ||
         (key.starts_with("【") && key.ends_with("】")) || (key.starts_with('<') && key.ends_with('>'));
}

}  // namespace

std::optional<Header> find_header(const Sheet& sheet, std::uint64_t row) {
  constexpr std::size_t rows_looked_at = 40;
  std::vector<Record> rows;
  std::size_t ahead = 0;
  sheet.scan([&](const Record& record) {
    if (std::all_of(record.cells.begin(), record.cells.end(), is_blank)) return true;
    rows.push_back(record);
    return record.number < row || ++ahead < rows_looked_at;
  });
  const auto chosen = std::find_if(rows.begin(), rows.end(), [&](const Record& each) { return each.number == row; });
  if (row != 0 && chosen == rows.end()) ask_for("header_row", "--header-row names line {}, which is empty", row);
  const auto found = row != 0 ? std::optional{static_cast<std::size_t>(chosen - rows.begin())} : likeliest_header(rows);
  if (!found) return std::nullopt;

  constexpr std::size_t deepest = 3;
  std::size_t first = *found;
  std::size_t last = *found;
  const auto joins_next = [&](std::size_t upper) {
    return is_one_header(rows[upper], rows[upper + 1], upper + 2 < rows.size() ? &rows[upper + 2] : nullptr);
  };
  while (last - first + 1 < deepest && last + 1 < rows.size() && joins_next(last)) ++last;
  while (last - first + 1 < deepest && row == 0 && first > 0 &&
         (joins_next(first - 1) || (first == last && heads_repeated_names(rows[first - 1], rows[first]))))
    --first;
  Header header;
  header.rows.assign(rows.begin() + static_cast<std::ptrdiff_t>(first),
                     rows.begin() + static_cast<std::ptrdiff_t>(last) + 1);
  name_columns(header);
  header.titles.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(first));
  header.samples.assign(rows.begin() + static_cast<std::ptrdiff_t>(last) + 1, rows.end());
  return header;
}

std::string_view why_not_an_entry(const Header& header, const Record& record) {
  const auto first = std::find_if_not(record.cells.begin(), record.cells.end(), is_blank);
  const auto start = static_cast<std::size_t>(first - record.cells.begin());
  if (first == record.cells.end() || first->text() == nullptr) return {};
  const std::string_view text = trimmed(*first->text());
  if (header.names.size() < 2) return {};
  if (std::all_of(first, record.cells.end(), is_unit_or_rule)) return "has only units or dashes";
  if (std::all_of(first + 1, record.cells.end(), is_blank) && is_note(text)) return "is a note";
  if (std::ranges::any_of(header.rows, [&](const Record& row) { return repeats(row, record, start, text); }))
    return "repeats the header";
  if (describes_columns(header, record, text)) return "describes the columns";
  constexpr std::size_t longest_total = 16;
  const std::string word = text.size() <= longest_total ? label_key(text) : "";
  if (word != "合計" && word != "計" && word != "総計" && word != "小計" && word != "total") return {};
  for (std::size_t index = start + 1; index < record.cells.size(); ++index)
    if (const std::string rest = folded_cell(record, index);
        !rest.empty() && !is_dash(rest) && !parse_written_number(rest))
      return {};
  return "is a total";
}

}  // namespace xics
