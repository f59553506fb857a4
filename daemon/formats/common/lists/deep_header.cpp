#include "daemon/formats/common/lists/deep_header.hpp"

#include <algorithm>

#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

bool is_figure(const Record& record, std::size_t index) {
  const std::string text = folded_cell(record, index);
  return !text.empty() && (parse_written_number(text) || parse_written_time(text, 0));
}

// A merged cell leaves those to its right blank. Some programs repeat it in them.
bool continues_group(const Record& row, std::size_t index) {
  const std::string text = header_text(row, index);
  return text.empty() || (index > 0 && text == header_text(row, index - 1));
}

// The words above and in one column, from the top, each once.
std::vector<std::string> words_of_column(const std::vector<Record>& rows, std::size_t index) {
  std::size_t depth = rows.size();
  while (depth > 0 && header_text(rows[depth - 1], index).empty()) --depth;
  std::vector<std::string> words;
  std::size_t group_begin = 0;
  for (std::size_t level = 0; level < depth; ++level) {
    std::size_t owner = index;
    while (owner > group_begin && header_text(rows[level], owner).empty()) --owner;
    group_begin = owner;
    // Only the lowest row has a cell in every column, so a title that stands alone at the left heads no group.
    if (owner < index && header_text(rows[level + 1], owner).empty()) continue;
    if (std::string text = header_text(rows[level], owner); !text.empty() && (words.empty() || words.back() != text))
      words.push_back(std::move(text));
  }
  if (words.size() > 1 && is_unit_or_rule(words.back())) {
    const std::string unit = std::move(words.back());
    const std::string key = label_key(unit);
    words.pop_back();
    if (!is_dash(key)) words.back() += key.starts_with('(') || key.starts_with('[') ? unit : '(' + unit + ')';
  }
  return words;
}

}  // namespace

std::string header_text(const Record& record, std::size_t index) {
  if (index >= record.cells.size() || is_blank(record.cells[index])) return {};
  std::string text{trimmed(record.cells[index].canonical())};
  std::erase_if(text, [](char c) { return c == '\n' || c == '\r'; });
  return text;
}

bool is_unit_or_rule(const Value& cell) {
  constexpr std::size_t longest = 40;
  if (cell.text() == nullptr || cell.text()->size() > longest) return cell.is_null();
  const std::string text = label_key(*cell.text());
  const std::size_t unit_bytes = std::string_view{"(世帯)"}.size();
  const bool bracketed =
      (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
  return (bracketed && text.size() <= unit_bytes && text.find_first_of("13456789") == std::string::npos) ||
         is_dash(text) || text.find_first_not_of("-=`") == std::string::npos || header_words().units.has(text);
}

bool has_figures(const Record& record) {
  for (std::size_t index = 0; index < record.cells.size(); ++index)
    if (is_figure(record, index)) return true;
  return false;
}

bool is_one_header(const Record& upper, const Record& lower, const Record* next) {
  const auto named_above = std::count_if(upper.cells.begin(), upper.cells.end(), std::not_fn(is_blank));
  if (lower.number > upper.number + 1 || named_above < 2 || has_figures(upper) || has_figures(lower)) return false;
  bool has_group = false;
  bool has_known_in_group = false;
  bool has_single = false;
  bool has_stray_value = false;
  bool heads_figures = false;
  for (std::size_t index = 0; index < std::max(upper.cells.size(), lower.cells.size()); ++index) {
    const std::string high = header_text(upper, index);
    const std::string low = header_text(lower, index);
    // A date that stands beside a title heads nothing.
    const bool heads_values = next == nullptr || !header_text(*next, index).empty() || is_known_header(high);
    has_single = has_single || (!high.empty() && (low.empty() || low == high) && heads_values);
    if (low.empty() || low == high || is_dash(low)) continue;
    const bool is_in_group = continues_group(upper, index);
    const bool begins_group = continues_group(upper, index + 1) && !header_text(lower, index + 1).empty();
    has_group = has_group || is_in_group;
    has_known_in_group = has_known_in_group || (is_in_group && is_known_header(low));
    has_stray_value = has_stray_value || (!is_in_group && !begins_group && !is_unit_or_rule(low));
    heads_figures = heads_figures || (next != nullptr && is_figure(*next, index));
  }
  // A first entry can also stand under a column that has no name. But it has something in the first column.
  const auto first = static_cast<std::size_t>(std::ranges::find_if_not(upper.cells, is_blank) - upper.cells.begin());
  const bool leaves_first = header_text(lower, first).empty() || header_text(lower, first) == header_text(upper, first);
  if (!has_group || !has_single) return false;
  if (has_known_in_group) return true;
  return has_stray_value ? leaves_first && next != nullptr && has_figures(*next) : leaves_first || heads_figures;
}

void name_columns(Header& header) {
  std::size_t width = 0;
  for (const Record& row : header.rows) width = std::max(width, row.cells.size());
  std::vector<std::vector<std::string>> columns;
  std::map<std::string, std::size_t> uses;
  for (std::size_t index = 0; index < width; ++index)
    if (const auto& words = columns.emplace_back(words_of_column(header.rows, index)); !words.empty())
      ++uses[label_key(words.back())];
  for (const std::vector<std::string>& words : columns) {
    const std::string whole = joined(words, "_");
    // 電話番号 under 通報者 is not the place's own number.
    const bool needs_group =
        words.size() > 1 && (uses[label_key(words.back())] > 1 || words[words.size() - 2].ends_with("者"));
    header.names.push_back(needs_group || words.empty() ? whole : words.back());
    header.labels.push_back(header.names.back() == whole ? "" : whole);
    header.known += !words.empty() && is_known_header(words.back()) ? 1U : 0U;
  }
}

}  // namespace xics
