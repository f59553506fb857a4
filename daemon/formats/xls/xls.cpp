#include "daemon/formats/xls/xls.hpp"

#include <bit>
#include <cmath>

#include "daemon/formats/common/lists/helper_source.hpp"
#include "daemon/formats/common/lists/worksheet_rows.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "daemon/formats/xls/container.hpp"
#include "daemon/formats/xlsx/cell_format.hpp"
#include "storage/base/text.hpp"

// Not GDAL's XLS driver, which leaves the results of formulas empty and drops the zeros that a code's format shows.
namespace xics::xls {
namespace {

// The types of record in [MS-XLS] that bear on what a cell shows.
namespace biff {
constexpr std::uint16_t formula = 0x06;
constexpr std::uint16_t end = 0x0A;
constexpr std::uint16_t comment = 0x1C;
constexpr std::uint16_t date_system = 0x22;
constexpr std::uint16_t password = 0x2F;
constexpr std::uint16_t sheet = 0x85;
constexpr std::uint16_t short_numbers = 0xBD;
constexpr std::uint16_t rich_text = 0xD6;
constexpr std::uint16_t style = 0xE0;
constexpr std::uint16_t merged_cells = 0xE5;
constexpr std::uint16_t shared_strings = 0xFC;
constexpr std::uint16_t shared_text = 0xFD;
constexpr std::uint16_t number = 0x203;
constexpr std::uint16_t text = 0x204;
constexpr std::uint16_t flag_or_error = 0x205;
constexpr std::uint16_t formula_text = 0x207;
constexpr std::uint16_t short_number = 0x27E;
constexpr std::uint16_t number_format = 0x41E;
constexpr std::uint16_t begin = 0x809;
constexpr std::uint16_t excel_97 = 0x600;
}  // namespace biff

[[noreturn]] void refuse_kind() {
  fail(Errc::invalid,
       "this has a password, is from before Excel 97, or is no workbook. Save it as .xlsx or CSV, without a password");
}

struct Workbook {
  struct Tab {
    std::uint32_t offset;
    bool hidden;
    std::string name;
  };
  std::vector<Tab> tabs;
  std::vector<std::string> strings;
  std::vector<xlsx::CellFormat> formats;
  bool counts_from_1904 = false;

  explicit Workbook(std::string_view stream) {
    if (BiffRecord first{stream}; first.type != biff::begin || first.take<std::uint16_t>() != biff::excel_97)
      refuse_kind();
    std::map<std::uint16_t, std::string> codes;
    std::vector<std::uint16_t> styles;
    for (BiffRecord in{stream}; in.type != biff::end; in = BiffRecord{stream}) {
      if (in.type == biff::password) refuse_kind();
      if (in.type == biff::date_system) counts_from_1904 = in.take<std::uint16_t>() != 0;
      if (in.type == biff::sheet) add_tab(in);
      if (in.type == biff::shared_strings) read_strings(in);
      if (in.type == biff::style) styles.push_back(static_cast<std::uint16_t>(in.take<std::uint32_t>() >> 16));
      if (in.type != biff::number_format) continue;
      const auto id = in.take<std::uint16_t>();
      codes[id] = in.text(in.take<std::uint16_t>());
    }
    for (const std::uint16_t id : styles) formats.emplace_back(id, codes[id]);
  }

  void add_tab(BiffRecord& in) {
    const auto offset = in.take<std::uint32_t>();
    const bool hidden = (in.take<std::uint8_t>() & 3U) != 0;
    const bool has_cells = in.take<std::uint8_t>() == 0;
    if (has_cells) tabs.push_back({offset, hidden, in.text(in.take<std::uint8_t>())});
  }

  void read_strings(BiffRecord& in) {
    in.take<std::uint32_t>();
    for (auto count = in.take<std::uint32_t>(); count > 0; --count)
      strings.push_back(in.text(in.take<std::uint16_t>()));
  }
};

// Thirty bits of a whole number or of a float, perhaps in hundredths.
double unpacked_number(std::uint32_t packed) {
  const double number = (packed & 2U) != 0 ? static_cast<std::int32_t>(packed) >> 2
                                           : std::bit_cast<double>(std::uint64_t{packed & ~3U} << 32);
  return (packed & 1U) != 0 ? number / 100 : number;
}

std::string error_text(std::uint8_t code) {
  const std::map<int, const char*> texts{{0x00, "#NULL!"}, {0x07, "#DIV/0!"}, {0x0F, "#VALUE!"},
                                         {0x17, "#REF!"},  {0x1D, "#NAME?"},  {0x24, "#NUM!"}};
  return texts.contains(code) ? texts.at(code) : "#N/A";
}

class WorksheetReader {
 public:
  WorksheetReader(const Workbook& book, SpoolWriter& out) : book_{book}, out_{out}, rows_{out} {}

  void read(std::string_view stream) {
    // A chart on the sheet has a beginning and an end of its own.
    int depth = 0;
    do {
      BiffRecord in{stream};
      depth += in.type == biff::begin ? 1 : in.type == biff::end ? -1 : 0;
      if (depth == 1) read_record(in);
    } while (depth > 0);
    if (has_comments_) out_.warn("the comments on its cells were not read");
    for (auto& [row, cells] : cells_) {
      rows_.begin_row(row + 1U);
      for (auto& [column, value] : cells) rows_.put(column, std::move(value));
      rows_.end_row();
    }
  }

 private:
  void read_record(BiffRecord& in) {
    switch (in.type) {
      case biff::comment:
        has_comments_ = true;
        return;
      case biff::merged_cells:
        for (auto count = in.take<std::uint16_t>(); count > 0; --count) {
          const auto range = in.take<std::array<std::uint16_t, 4>>();
          rows_.note_merged(range[0] + 1U, range[2], range[1] + 1U);
        }
        return;
      case biff::formula_text:
        return put(in.text(in.take<std::uint16_t>()));
      case biff::short_number:
      case biff::short_numbers:
        for (take_address(in); in.bytes_left() >= 6; ++column_) {
          style_ = in.take<std::uint16_t>();
          put_number(unpacked_number(in.take<std::uint32_t>()));
        }
        return;
      case biff::formula:
      case biff::shared_text:
      case biff::text:
      case biff::rich_text:
      case biff::number:
      case biff::flag_or_error:
        take_address(in);
        style_ = in.take<std::uint16_t>();
        return read_value(in);
      default:
        return;
    }
  }

  void read_value(BiffRecord& in) {
    if (in.type == biff::number) return put_number(in.take<double>());
    if (in.type == biff::text || in.type == biff::rich_text) return put(in.text(in.take<std::uint16_t>()));
    if (in.type == biff::shared_text) {
      const auto index = in.take<std::uint32_t>();
      if (index >= book_.strings.size()) refuse_damage();
      return put(book_.strings[index]);
    }
    if (in.type == biff::flag_or_error) {
      const auto value = in.take<std::uint8_t>();
      return put(in.take<std::uint8_t>() != 0 ? Value{error_text(value)} : Value{value != 0});
    }
    // A formula's result is a number unless it ends in two full bytes. Text follows in a record of its own.
    const auto result = in.take<ByteArray<8>>();
    if (result[6] != 0xFF || result[7] != 0xFF) return put_number(std::bit_cast<double>(result));
    if (result[0] == 1) put(result[2] != 0);
    if (result[0] == 2) put(error_text(result[2]));
  }

  void take_address(BiffRecord& in) {
    row_ = in.take<std::uint16_t>();
    column_ = in.take<std::uint16_t>();
  }

  void put(Value value) { cells_[row_].emplace_back(column_, std::move(value)); }

  void put_number(double number) {
    if (!std::isfinite(number)) refuse_damage();
    put(style_ < book_.formats.size() ? book_.formats[style_].shown_value(number, book_.counts_from_1904)
                                      : spreadsheet_number(number));
  }

  const Workbook& book_;
  SpoolWriter& out_;
  WorksheetRows rows_;
  // The merged ranges are listed after the cells.
  std::map<std::uint16_t, std::vector<std::pair<std::size_t, Value>>> cells_;
  std::uint16_t row_ = 0;
  std::size_t column_ = 0;
  std::size_t style_ = 0;
  bool has_comments_ = false;
};

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (input.kind != Input::Kind::bytes || !input.content.starts_with("\xD0\xCF\x11\xE0")) return nullptr;
  return open_with_helper(input.file, "XLS", "file.xls", "xls", options);
}

void read_sheets(const Path& file, SpoolWriter& out) {
  const auto stream = stream_named(MappedFile{File::open(file)}.bytes(), "Workbook");
  if (!stream) refuse_kind();
  const Workbook book{*stream};
  for (const Workbook::Tab& tab : book.tabs) {
    if (tab.hidden) {
      out.warn(fmt::format("the hidden sheet {} was not read", shown(tab.name)));
      continue;
    }
    if (tab.offset >= stream->size()) refuse_damage();
    out.begin({Sheet::Kind::worksheet, tab.name});
    WorksheetReader{book, out}.read(std::string_view{*stream}.substr(tab.offset));
  }
}

}  // namespace xics::xls
