#include "daemon/formats/xlsx/read_sheets.hpp"

#include <algorithm>
#include <map>

#include "daemon/formats/common/lists/worksheet_rows.hpp"
#include "daemon/formats/xlsx/cell_format.hpp"
#include "daemon/formats/xlsx/parts.hpp"
#include "daemon/formats/xlsx/worksheet_text.hpp"
#include "storage/base/text.hpp"

// Not GDAL's XLSX driver, which misreads what Japanese Excel writes: it appends each cell's furigana to its text, gives
// dates in eras as counts of days, and drops the zeros that a code's format shows.
namespace xics::xlsx {
namespace {

// Gathers the runs of a string, leaving out its furigana.
class RichText {
 public:
  void open(std::string_view name) { in_furigana_ = in_furigana_ || name == "rPh"; }
  void close(std::string_view name, const std::string& text) {
    if (name == "t" && !in_furigana_) text_ += text;
    if (name == "rPh") in_furigana_ = false;
  }
  std::string take() { return unescaped_cell_text(std::exchange(text_, {})); }

 private:
  std::string text_;
  bool in_furigana_ = false;
};

struct Workbook : Contents {
  std::vector<std::string> strings;
  std::vector<CellFormat> formats;

  explicit Workbook(const ZipReader& zip) : Contents{zip} {
    read_strings(zip, shared_strings);
    read_formats(zip, styles);
  }

  void read_strings(const ZipReader& zip, const std::string& member) {
    RichText rich;
    read_part(zip, member,
              {[&](const xml::Tag& element) { rich.open(element.name); },
               [&](const xml::Tag& element, const std::string& text) {
                 rich.close(element.name, text);
                 if (element.name == "si") strings.push_back(rich.take());
               }});
  }

  void read_formats(const ZipReader& zip, const std::string& member) {
    std::map<std::int64_t, std::string> codes;
    bool of_cells = false;
    read_part(zip, member, {[&](const xml::Tag& element) {
                const std::int64_t id = parse_integer(element.attribute("numFmtId")).value_or(0);
                if (element.name == "numFmt") codes[id] = element.attribute("formatCode");
                if (element.name.ends_with("Xfs")) of_cells = element.name == "cellXfs";
                if (element.name == "xf" && of_cells) formats.emplace_back(id, codes[id]);
              }});
  }
};

struct CellAddress {
  std::size_t column = 0;
  std::uint64_t row = 0;

  // "B12" or "b12"; columns count from 0 and rows from 1.
  explicit CellAddress(std::string_view address) {
    const std::string lower = ascii_lower(address);
    std::string_view text = lower;
    for (; !text.empty() && text[0] >= 'a' && text[0] <= 'z'; text.remove_prefix(1))
      column = 26 * column + static_cast<std::size_t>(text[0] - 'a' + 1);
    --column;
    row = static_cast<std::uint64_t>(parse_integer(text).value_or(0));
  }
};

class WorksheetReader {
 public:
  WorksheetReader(const Workbook& book, SpoolWriter& out) : book_{book}, out_{out}, rows_{out} {}

  void read(const ZipReader& zip, const std::string& member) {
    // The merged ranges are listed after the cells.
    const bool found = read_part(zip, member, {[&](const xml::Tag& element) {
                                   if (element.name == "mergeCell") note_merged(element.attribute("ref"));
                                 }});
    if (!found) fail(Errc::invalid, "the workbook is damaged: {} is missing", shown(member));
    read_part(zip, member,
              {[&](const xml::Tag& element) { open(element); },
               [&](const xml::Tag& element, const std::string& text) { close(element.name, text); }});
    if (unworked_ > 0)
      out_.warn(fmt::format(
          "a formula had no result in {} (first: {}), and was kept as typed. Open the file in Excel and save it",
          counted(unworked_, "cell"), first_unworked_));
  }

 private:
  void note_merged(std::string_view range) {
    const CellAddress first{range.substr(0, range.find(':'))};
    const CellAddress last{range.substr(range.find(':') + 1)};
    rows_.note_merged(first.row, first.column, last.row);
  }

  void open(const xml::Tag& element) {
    inline_.open(element.name);
    if (element.name == "row") {
      const auto number = parse_integer(element.attribute("r"));
      rows_.begin_row(number ? static_cast<std::uint64_t>(*number) : rows_.record.number + 1);
      column_ = SIZE_MAX;
    } else if (element.name == "c") {
      address_ = element.attribute("r");
      column_ = address_.empty() ? column_ + 1 : CellAddress{address_}.column;
      type_ = element.attribute("t");
      style_ = static_cast<std::size_t>(parse_integer(element.attribute("s")).value_or(0));
      stored_.reset();
      formula_.reset();
    }
  }

  void close(std::string_view name, const std::string& text) {
    inline_.close(name, text);
    if (name == "v") stored_ = text;
    if (name == "is") stored_ = inline_.take();
    if (name == "f") formula_ = text;
    if (name == "c") rows_.put(column_, cell_value());
    if (name == "row") rows_.end_row();
  }

  Value cell_value() {
    const bool is_text = type_ == "str" || type_ == "inlineStr" || type_ == "e" || type_ == "d";
    if (formula_ && (!stored_ || (stored_->empty() && !is_text))) {
      if (unworked_++ == 0) first_unworked_ = address_;
      return '=' + *formula_;
    }
    if (!stored_ || stored_->empty()) return {};
    if (type_ == "b") return *stored_ == "1" || *stored_ == "true";
    if (is_text) return type_ == "str" ? unescaped_cell_text(*stored_) : *stored_;
    const auto number = parse_double(trimmed(*stored_));
    if (!number || (type_ == "s" && (*number < 0 || *number >= static_cast<double>(book_.strings.size()))))
      fail(Errc::invalid, "the workbook is damaged at the cell {}", shown(address_));
    if (type_ == "s") return book_.strings[static_cast<std::size_t>(*number)];
    return (style_ < book_.formats.size() ? book_.formats[style_] : CellFormat{0, ""})
        .shown_value(*number, book_.counts_from_1904);
  }

  const Workbook& book_;
  SpoolWriter& out_;
  WorksheetRows rows_;
  std::size_t column_ = 0;
  std::string address_;
  std::string type_;
  std::size_t style_ = 0;
  std::optional<std::string> stored_;
  std::optional<std::string> formula_;
  std::uint64_t unworked_ = 0;
  std::string first_unworked_;
  RichText inline_;
};

}  // namespace

void read_sheets(const Path& file, SpoolWriter& out) {
  const File opened = File::open(file);
  const ZipReader zip{opened};
  const Workbook book{zip};
  if (std::ranges::any_of(zip.members(), [](const auto& each) { return each.name.starts_with("xl/comments"); }))
    out.warn("the comments on its cells were not read");
  for (const Workbook::Tab& tab : book.tabs) {
    if (tab.hidden) {
      out.warn(fmt::format("the hidden sheet {} was not read", shown(tab.name)));
      continue;
    }
    out.begin({Sheet::Kind::worksheet, tab.name});
    WorksheetReader{book, out}.read(zip, tab.member);
  }
}

}  // namespace xics::xlsx
