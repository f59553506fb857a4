#include "daemon/formats/csv/syntax.hpp"

#include <algorithm>
#include <map>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::string_view excel_delimiter_line = "sep=";

// Apostrophes are looked through, so that text which already has one gets another and comes back as it was.
bool begins_like_formula(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("' "), text.size()));
  constexpr auto signs =
      std::to_array<std::string_view>({"=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠"});
  return std::any_of(signs.begin(), signs.end(), [&](std::string_view sign) { return text.starts_with(sign); });
}

class CsvScanner {
 public:
  CsvScanner(std::string_view text, CsvDialect dialect) : text_{text}, dialect_{dialect} {
    // Old editors end a file with Ctrl-Z.
    if (text_.ends_with('\x1A')) text_.remove_suffix(1);
  }

  bool next(Record& record) {
    if (at_ >= text_.size()) return false;
    record.number = line_;
    record.cells.clear();
    record.fault.clear();
    const std::size_t start = at_;
    do {
      if (record.cells.size() > 4 * limits::fields_per_layer)
        fail(Errc::too_large, "line {} has more than {} columns", line_, limits::fields_per_layer);
      record.cells.push_back(cell());
    } while (take(dialect_.delimiter));
    check(record, text_.substr(start, at_ - start));
    take('\r');
    take('\n');
    ++line_;
    return true;
  }

 private:
  bool take(char wanted) {
    const bool found = at_ < text_.size() && text_[at_] == wanted;
    at_ += found ? 1 : 0;
    return found;
  }
  [[nodiscard]] bool ends_cell(std::size_t at) const {
    return at >= text_.size() || text_[at] == dialect_.delimiter || text_[at] == '\n' || text_[at] == '\r';
  }
  [[nodiscard]] std::size_t after_spaces(std::size_t at) const {
    return std::min(text_.find_first_not_of(' ', at), text_.size());
  }
  [[nodiscard]] bool closes(std::size_t quote) const { return ends_cell(after_spaces(quote + 1)); }
  [[nodiscard]] std::size_t plain_end() const {
    std::size_t end = at_;
    while (!ends_cell(end)) ++end;
    return end;
  }

  // Where the quote at `open` closes, or npos if it is only a character.
  [[nodiscard]] std::size_t closing_quote(std::size_t open) const {
    const std::string_view reach = text_.substr(0, open + 2 * limits::text_bytes + 2);
    std::size_t quote = reach.find('"', open + 1);
    while (quote != SIZE_MAX && reach.substr(quote + 1, 1) == "\"") quote = reach.find('"', quote + 2);
    if (quote == SIZE_MAX || closes(quote)) return quote;
    // Quotes within were not doubled: "a "b" c" is a quoted cell, while "a"b is a plain one.
    const std::string_view plain = text_.substr(open, plain_end() - open);
    if (!plain.ends_with('"') && std::count(plain.begin(), plain.end(), '"') % 2 == 0) return SIZE_MAX;
    for (std::size_t at = open + 1; at < reach.size() && reach[at] != '\n' && reach[at] != '\r'; ++at) {
      if (reach[at] == '"' && closes(at)) return at;
      if (reach[at] == '"' && reach[at - 1] == dialect_.delimiter) break;
    }
    return SIZE_MAX;
  }

  std::string quoted_text(std::size_t open, std::size_t close) {
    std::string text;
    for (std::size_t at = open + 1; at < close; ++at) {
      text += text_[at];
      if (text_[at] == '"' && text_[at + 1] == '"') ++at;
      if (text_[at] == '\n' || (text_[at] == '\r' && text_[at + 1] != '\n')) ++line_;
    }
    at_ = after_spaces(close + 1);
    return text;
  }

  Value cell() {
    const std::size_t first = after_spaces(at_);
    const std::size_t close = text_.substr(first, 1) == "\"" ? closing_quote(first) : SIZE_MAX;
    std::string text;
    if (close != SIZE_MAX) {
      text = quoted_text(first, close);
    } else {
      const std::size_t start = dialect_.padded ? first : at_;
      at_ = plain_end();
      text = text_.substr(start, at_ - start);
      while (dialect_.padded && text.ends_with(' ')) text.pop_back();
    }
    // ="0123" is how some systems make Excel keep a zero.
    if (text.starts_with("=\"") && text.find('"', 2) == text.size() - 1) return text.substr(2, text.size() - 3);
    if (text.starts_with('\'') && begins_like_formula(text)) text.erase(0, 1);
    return text.empty() ? Value{} : Value{std::move(text)};
  }

  void check(Record& record, std::string_view raw) {
    const std::size_t usual = usual_width_;
    if (const std::size_t width = record.cells.size(); width > 1 && ++widths_[width] >= widths_[usual])
      usual_width_ = width;
    ragged_ = ragged_ || (record.cells.size() > 1 && record.cells.size() < usual && at_ < text_.size());
    if (at_ >= text_.size() && !ragged_ && record.cells.size() > 1 && record.cells.size() < usual)
      record.fault = "the file ends in the middle of this line, so it was probably cut short";
    // Two stray quotes, such as ditto marks, would make one cell of everything between them.
    constexpr std::size_t telling_width = 3;
    if (line_ == record.number || usual < telling_width) return;
    const std::vector<std::string_view> lines = split(raw, '\n');
    const auto is_whole_row = [&](std::string_view line) {
      return static_cast<std::size_t>(std::count(line.begin(), line.end(), dialect_.delimiter)) + 1 == usual;
    };
    if (lines.size() > 1 && std::all_of(lines.begin(), lines.end(), is_whole_row))
      record.fault = fmt::format("a quotation mark joins it with the rows down to line {}; remove the mark", line_);
  }

  std::string_view text_;
  CsvDialect dialect_;
  std::size_t at_ = 0;
  std::uint64_t line_ = 1;
  // How many lines so far had each number of cells, and the commonest.
  std::map<std::size_t, std::uint64_t> widths_;
  std::size_t usual_width_ = 0;
  bool ragged_ = false;
};

// How many of the first lines share the commonest width above one, and that width.
std::pair<int, std::size_t> agreement_under(std::string_view text, char delimiter) {
  std::map<std::size_t, int> widths;
  scan_csv(text, {delimiter}, [&](const Record& record) {
    if (record.cells.size() > 1) ++widths[record.cells.size()];
    return record.number < 200;
  });
  std::pair<int, std::size_t> best;
  for (const auto& [width, lines] : widths) best = std::max(best, {lines, width});
  return best;
}

bool declares_delimiter(std::string_view text) {
  return text.starts_with(excel_delimiter_line) && text.find_first_of("\r\n") == excel_delimiter_line.size() + 1;
}

}  // namespace

CsvDialect detect_dialect(std::string_view text, const std::string& delimiter) {
  CsvDialect dialect;
  if (!delimiter.empty()) {
    const std::string given = delimiter == "tab" || delimiter == "\\t" ? "\t" : delimiter;
    if (given.size() != 1 || given == "\"")
      ask_for("delimiter", "--delimiter is one character or the word tab, not {}", shown(delimiter));
    dialect.delimiter = given[0];
  } else if (declares_delimiter(text)) {
    dialect.delimiter = text[excel_delimiter_line.size()];
  } else {
    std::pair<int, std::size_t> best;
    for (const char candidate : {'\t', ';', ',', '|'})
      if (const auto agreement = agreement_under(text, candidate); agreement > best) {
        best = agreement;
        dialect.delimiter = candidate;
      }
  }
  scan_csv(text, dialect, [&](const Record& record) {
    const auto padded = [](const Value& cell) { return cell.text() != nullptr && cell.text()->starts_with(' '); };
    if (record.cells.size() < 2 || record.cells[1].is_null()) return true;
    dialect.padded = std::all_of(record.cells.begin() + 1, record.cells.end(), padded);
    return false;
  });
  return dialect;
}

void scan_csv(std::string_view text, CsvDialect dialect, const RecordVisitor& visit) {
  CsvScanner scanner{text, dialect};
  for (Record record; scanner.next(record);)
    if (!(record.number == 1 && declares_delimiter(text)) && !visit(record)) return;
}

void append_csv_cell(std::string& out, const Value& value) {
  const std::string text = value.canonical();
  const bool guarded = value.text() != nullptr && begins_like_formula(text);
  // Excel splits at a semicolon in some countries.
  const bool quoted = guarded || text.find_first_of(",;\t\"\r\n") != std::string::npos;
  if (quoted) out += guarded ? "\"'" : "\"";
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quoted) out += '"';
}

}  // namespace xics
