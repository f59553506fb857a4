#include "daemon/formats/csv/csv.hpp"

#include <algorithm>

#include "daemon/formats/common/lists/spreadsheet_rows.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "daemon/formats/csv/syntax.hpp"
#include "storage/base/limits.hpp"

namespace xics::csv {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (input.kind != Input::Kind::text) return nullptr;
  const std::string_view text = input.content;
  if (const std::size_t zero = text.find('\0'); zero != SIZE_MAX)
    fail(Errc::invalid, "line {} has a zero byte, so the file is damaged",
         std::count(text.begin(), text.begin() + zero, '\n') + 1);
  const auto mapped = std::make_shared<MappedFile>(input.file);
  const CsvDialect dialect = detect_dialect(mapped->bytes(), options.reading.delimiter);
  Sheet sheet{Sheet::Kind::text};
  sheet.scan = [mapped, dialect](const RecordVisitor& visit) { scan_csv(mapped->bytes(), dialect, visit); };
  return open_table_source({{std::move(sheet)}, {}}, {dialect.delimiter == '\t' ? "TSV" : "CSV"}, options);
}

void write_layer(const Selection& selection, const TempFile& file) {
  const SpreadsheetRows rows{selection};
  // Without the mark, Japanese Excel reads it as CP932.
  std::string text = "\xEF\xBB\xBF";
  const auto add_line = [&](const std::vector<Value>& cells) {
    for (const Value& each : cells) {
      append_csv_cell(text, each);
      text += &each == &cells.back() ? "\r\n" : ",";
    }
    if (text.size() > limits::mib) file.write(std::exchange(text, {}));
  };
  std::vector<Value> names;
  for (const SheetColumn& column : rows.columns) names.emplace_back(column.name);
  add_line(names);
  selection.scan([&](const Feature& feature) { add_line(rows.cells_of(feature)); });
  file.write(text);
}

}  // namespace xics::csv
