#include "daemon/formats/common/lists/header.hpp"

#include <algorithm>
#include <set>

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

std::string header_text(const Record& record, std::size_t index) {
  if (index >= record.cells.size() || is_blank(record.cells[index])) return {};
  std::string text{trimmed(record.cells[index].canonical())};
  // A header is often wrapped to fit its column.
  std::erase_if(text, [](char c) { return c == '\n' || c == '\r'; });
  return text;
}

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

// Whether `lower` names columns that `upper` leaves blank under a merged cell: 位置 above 緯度 and 経度.
bool is_one_header(const Record& upper, const Record& lower) {
  const RowTraits above{upper};
  if (lower.number > upper.number + 1 || above.filled < 2 || above.figures > 0 || RowTraits{lower}.figures > 0)
    return false;
  bool named_only_below = false;
  bool named_only_above = false;
  for (std::size_t index = 0; index < std::max(upper.cells.size(), lower.cells.size()); ++index) {
    const std::string high = header_text(upper, index);
    const std::string low = header_text(lower, index);
    named_only_below = named_only_below || (high.empty() && !low.empty() && is_known_header(low));
    named_only_above = named_only_above || (!high.empty() && (low.empty() || low == high));
  }
  return named_only_below && named_only_above;
}

// "(人)" under a header, or a rule drawn with hyphens.
bool is_unit_or_rule(const Value& cell) {
  constexpr std::size_t longest = 40;
  if (cell.text() == nullptr || cell.text()->size() > longest) return cell.is_null();
  const std::string text = label_key(*cell.text());
  const std::size_t unit_bytes = std::string_view{"(世帯)"}.size();
  const bool bracketed =
      (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
  return (bracketed && text.size() <= unit_bytes && text.find_first_of("13456789") == std::string::npos) ||
         is_dash(text) || text.find_first_not_of("-=`") == std::string::npos ||
         std::ranges::count(split("人 名 世帯 度 m m2", ' '), text) > 0;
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

  std::size_t first = *found;
  std::size_t last = *found;
  if (last + 1 < rows.size() && is_one_header(rows[first], rows[last + 1]))
    ++last;
  else if (row == 0 && first > 0 && is_one_header(rows[first - 1], rows[last]))
    --first;
  Header header{rows[first].number, rows[last].number, {}, 0, {}, {}};
  for (std::size_t index = 0; index < std::max(rows[first].cells.size(), rows[last].cells.size()); ++index) {
    const std::string lower = header_text(rows[last], index);
    header.names.push_back(lower.empty() ? header_text(rows[first], index) : lower);
    header.known += is_known_header(header.names.back()) ? 1U : 0U;
  }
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
  if (std::all_of(first + 1, record.cells.end(), is_blank) &&
      (text.starts_with("※") || text.starts_with("（注") || text.starts_with("(注") || text.starts_with("注：") ||
       text.starts_with("出典") || text.starts_with("# ") || text == "以上"))
    return "is a note";
  if (start < header.names.size() && text == header.names[start]) {
    bool same = true;
    for (std::size_t index = 0; index < header.names.size(); ++index)
      same = same && header_text(record, index) == header.names[index];
    if (same) return "repeats the header";
  }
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
