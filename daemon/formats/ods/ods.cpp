#include "daemon/formats/ods/ods.hpp"

#include <algorithm>
#include <set>

#include "daemon/formats/common/lists/helper_source.hpp"
#include "daemon/formats/common/lists/worksheet_rows.hpp"
#include "daemon/formats/common/text/xml.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

// Not GDAL's ODS driver, which knows nothing of merged cells, hidden sheets or the zeros that a code's format shows.
namespace xics::ods {
namespace {

constexpr std::string_view office_space = "urn:oasis:names:tc:opendocument:xmlns:office:1.0";
constexpr std::string_view table_space = "urn:oasis:names:tc:opendocument:xmlns:table:1.0";
constexpr std::string_view text_space = "urn:oasis:names:tc:opendocument:xmlns:text:1.0";
constexpr std::string_view style_space = "urn:oasis:names:tc:opendocument:xmlns:style:1.0";
// As many rows as a sheet has. The empty ones at its end are written as one, repeated.
constexpr std::int64_t most_repeats = 1 << 20;

std::uint64_t count_in(const xml::Tag& tag, std::string_view attribute, std::string_view space = table_space) {
  const std::int64_t count = parse_integer(tag.attribute(attribute, space)).value_or(1);
  return static_cast<std::uint64_t>(std::clamp<std::int64_t>(count, 1, most_repeats));
}

// "060-0001" or "007", but not "-5", "0" or "0.5".
bool is_shown_as_code(std::string_view text) {
  return text.size() > 1 && text.find_first_not_of("0123456789-() ") == std::string_view::npos &&
         (text[0] == '0' || text.find('-', 1) != std::string_view::npos);
}

class ContentReader {
 public:
  explicit ContentReader(SpoolWriter& out) : out_{out} {}

  void open(const xml::Tag& tag) {
    if (skipped_depth_ > 0 || is_skipped(tag)) {
      ++skipped_depth_;
    } else if (tag.space == style_space) {
      if (tag.name == "style") style_ = tag.attribute("name", style_space);
      if (tag.attribute("display", table_space) == "false") hidden_styles_.insert(style_);
    } else if (tag.space == text_space) {
      if (tag.name == "p" && paragraphs_++ > 0) shown_ += '\n';
      if (tag.name == "p") in_paragraph_ = true;
      if (tag.name == "s") shown_.append(std::min<std::size_t>(count_in(tag, "c", text_space), limits::kib), ' ');
      if (tag.name == "tab" || tag.name == "line-break") shown_ += tag.name == "tab" ? '\t' : '\n';
    } else if (tag.space == table_space) {
      open_table_part(tag);
    }
  }

  void add_text(const std::string& text) {
    if (skipped_depth_ == 0 && in_paragraph_) shown_ += text;
  }

  void close(const xml::Tag& tag, const std::string& text) {
    add_text(text);
    if (skipped_depth_ > 0) {
      --skipped_depth_;
    } else if (tag.name == "p") {
      in_paragraph_ = false;
    } else if (rows_ && tag.name.ends_with("table-cell")) {
      end_cell(tag.name == "table-cell");
    } else if (rows_ && tag.name == "table-row") {
      end_row();
    }
  }

 private:
  struct Cell {
    std::size_t column;
    Value value;
    std::uint64_t rows;
  };

  // Furigana, comments, drawings, and hidden sheets.
  bool is_skipped(const xml::Tag& tag) {
    if (tag.name == "table" && hidden_styles_.contains(std::string{tag.attribute("style-name", table_space)})) {
      out_.warn(fmt::format("the hidden sheet {} was not read", shown(tag.attribute("name", table_space))));
      return true;
    }
    if (tag.name == "annotation" && !std::exchange(has_comments_, true))
      out_.warn("the comments on its cells were not read");
    return tag.name == "ruby-text" || tag.name == "annotation" || tag.space.ends_with(":drawing:1.0");
  }

  void open_table_part(const xml::Tag& tag) {
    if (tag.name == "table") {
      out_.begin({Sheet::Kind::worksheet, std::string{tag.attribute("name", table_space)}});
      rows_.emplace(out_);
      row_ = 1;
    } else if (tag.name == "table-row") {
      row_repeats_ = count_in(tag, "number-rows-repeated");
      column_ = 0;
    } else if (tag.name.ends_with("table-cell")) {
      cell_repeats_ = static_cast<std::size_t>(count_in(tag, "number-columns-repeated"));
      rows_spanned_ = count_in(tag, "number-rows-spanned");
      type_ = tag.attribute("value-type", office_space);
      stored_ = tag.attribute(type_ == "date" || type_ == "boolean" ? type_ + "-value" : "value", office_space);
      shown_.clear();
      paragraphs_ = 0;
    }
  }

  [[nodiscard]] Value cell_value() const {
    if (type_ == "boolean") return stored_ == "true";
    if (type_ == "date" && stored_.size() >= 10) {
      const bool is_day = stored_.size() == 10 || (stored_.ends_with("T00:00:00") && shown_.find(':') == SIZE_MAX);
      return is_day ? stored_.substr(0, 10) : std::string{stored_, 0, 19}.replace(10, 1, " ");
    }
    const auto number = type_ != "string" && !is_shown_as_code(shown_) ? parse_double(stored_) : std::nullopt;
    return number ? spreadsheet_number(*number) : Value{shown_};
  }

  // What a merged cell covers is not shown.
  void end_cell(bool is_shown) {
    if (const Value value = cell_value(); is_shown && !value.canonical().empty())
      for (std::size_t repeat = 0; repeat < std::min(cell_repeats_, 8 * limits::fields_per_layer); ++repeat)
        cells_.push_back({column_ + repeat, value, rows_spanned_});
    column_ += cell_repeats_;
  }

  void end_row() {
    if ((repeated_cells_ += (row_repeats_ - 1) * cells_.size()) > most_repeats)
      fail(Errc::too_large, "its rows repeat more than {} cells. Save it as CSV", grouped(most_repeats));
    for (std::uint64_t row = row_; row < row_ + row_repeats_ && !cells_.empty(); ++row) {
      rows_->begin_row(row);
      for (const Cell& cell : cells_) {
        rows_->note_merged(row, cell.column, row + cell.rows - 1);
        rows_->put(cell.column, cell.value);
      }
      rows_->end_row();
    }
    row_ += row_repeats_;
    cells_.clear();
  }

  SpoolWriter& out_;
  std::optional<WorksheetRows> rows_;
  std::set<std::string> hidden_styles_;
  std::vector<Cell> cells_;
  std::string style_;
  std::string type_;
  std::string stored_;
  std::string shown_;
  std::uint64_t row_ = 1;
  std::uint64_t row_repeats_ = 1;
  std::uint64_t rows_spanned_ = 1;
  // A few bytes can ask for a sheet full of them.
  std::uint64_t repeated_cells_ = 0;
  std::size_t column_ = 0;
  std::size_t cell_repeats_ = 1;
  int paragraphs_ = 0;
  int skipped_depth_ = 0;
  bool in_paragraph_ = false;
  bool has_comments_ = false;
};

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (input.kind != Input::Kind::zip || input.zip->find("content.xml") == nullptr) return nullptr;
  const ZipReader::Member* type = input.zip->find("mimetype");
  if (type != nullptr && input.zip->read(*type, limits::kib).find("spreadsheet") == SIZE_MAX)
    fail(Errc::invalid, "this is a document, and no spreadsheet. Copy its table into one");
  return open_with_helper(input.file, "ODS", "file.ods", "ods", options);
}

void read_sheets(const Path& file, SpoolWriter& out) {
  const File opened = File::open(file);
  const ZipReader zip{opened};
  const ZipReader::Member* manifest = zip.find("META-INF/manifest.xml");
  const ZipReader::Member* content = zip.find("content.xml");
  if (content == nullptr ||
      (manifest != nullptr && zip.read(*manifest, limits::mib).find("encryption-data") != SIZE_MAX))
    fail(Errc::invalid, "this workbook has a password. Save it as .xlsx or CSV, without one");
  ContentReader reader{out};
  xml::read(zip.open(*content), {[&](const xml::Tag& tag) { reader.open(tag); },
                                 [&](const xml::Tag& tag, const std::string& text) { reader.close(tag, text); },
                                 [&](const std::string& text) { reader.add_text(text); }});
}

}  // namespace xics::ods
