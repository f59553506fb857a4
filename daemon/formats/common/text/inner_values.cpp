#include "daemon/formats/common/text/inner_values.hpp"

#include <algorithm>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

bool goes_on_with_code(char c) {
  return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '=';
}

// 090-0000-0000, with any mark between its parts or none.
bool starts_with_mobile_number(std::string_view text) {
  text.remove_prefix(3);
  for (int part = 0; part < 2; ++part) {
    for (const std::string_view mark : {")", "(", " ", "-", "‐", "−", "ー", "―"})
      if (text.starts_with(mark)) text.remove_prefix(mark.size());
    if (text.size() < 4 || text.find_first_not_of("0123456789") < 4) return false;
    text.remove_prefix(4);
  }
  return text.empty() || !goes_on_with_code(text[0]);
}

bool holds_mobile_number(std::string_view typed) {
  const std::string folded = typed.find("０") != std::string_view::npos ? width_folded(typed) : "";
  const std::string_view text = folded.empty() ? typed : folded;
  for (std::size_t at = 0; (at = text.find('0', at)) != std::string_view::npos && at + 11 <= text.size(); ++at) {
    if (text[at + 1] < '7' || text[at + 1] > '9' || text[at + 2] != '0') continue;
    const char before = at > 0 ? text[at - 1] : ' ';
    // "TEL090-…" is one, and the end of a longer number is not.
    const bool is_within = (before >= '0' && before <= '9') || before == '.' || before == '-' || before == '=';
    if (!is_within && starts_with_mobile_number(text.substr(at))) return true;
  }
  return false;
}

// A line for each paragraph or row, with a colon after each of a row's cells.
std::string lines_of_markup(std::string_view text) {
  std::string lines;
  const bool has_rows = text.find("</t") != std::string_view::npos || text.find("</T") != std::string_view::npos;
  while (!text.empty()) {
    const std::size_t end = text[0] == '<' ? text.find_first_of("<>", 1) : std::string_view::npos;
    if (end != std::string_view::npos && text[end] == '>') {
      const std::string tag =
          ascii_lower(text.substr(1, std::min(end, text.substr(0, end).find_first_of(" /", 2)) - 1));
      if (tag == "/td" || tag == "/th" || tag == "/dt") lines += ':';
      if (tag == "br" || tag == "tr" || tag == "p" || tag == "div" || tag == "li" || tag == "dt") lines += '\n';
      text.remove_prefix(end + 1);
    } else if (text.starts_with("：")) {
      lines += ':';
      text.remove_prefix(std::string_view{"："}.size());
    } else {
      lines += has_rows && text[0] == '\n' ? ' ' : text[0];
      text.remove_prefix(1);
    }
  }
  return lines;
}

}  // namespace

void InnerValues::add(std::string_view text) {
  constexpr std::size_t longest_label = 60;
  constexpr std::size_t values_kept = 12;
  has_mobile_number = has_mobile_number || holds_mobile_number(text);
  if (text.find_first_of(":<") == std::string_view::npos && text.find("：") == std::string_view::npos) return;
  const std::string lines = lines_of_markup(text);
  for (const std::string_view line : split(lines, '\n')) {
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos) continue;
    const std::string label{trimmed(line.substr(0, colon))};
    const std::size_t begin = line.find_first_not_of(": ", colon);
    // A time of day has a colon too.
    if (begin == std::string_view::npos || label.empty() || label.size() > longest_label ||
        (label[0] >= '0' && label[0] <= '9'))
      continue;
    if (labelled.size() == limits::fields_per_layer && !labelled.contains(label)) continue;
    const std::string_view value = trimmed(line.substr(begin, line.find_last_not_of(": ") + 1 - begin));
    if (std::vector<std::string>& values = labelled[label]; values.size() < values_kept)
      values.emplace_back(value.substr(0, limits::name_bytes));
  }
}

}  // namespace xics
