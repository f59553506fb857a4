#include "daemon/formats/xlsx/xlsx.hpp"

#include "daemon/formats/common/helper_export.hpp"
#include "daemon/formats/common/lists/helper_source.hpp"
#include "daemon/formats/common/lists/spreadsheet_rows.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
#include "daemon/formats/xlsx/parts.hpp"
#include "daemon/formats/xlsx/worksheet_text.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (input.kind != Input::Kind::zip) return nullptr;
  if (!workbook_member_of(*input.zip).empty())
    return open_with_helper(input.file, "XLSX", "file.xlsx", "xlsx", options);
  if (input.zip->find("xl/workbook.bin") != nullptr)
    fail(Errc::invalid, "this kind of spreadsheet is not read. Save it as .xlsx or CSV");
  return nullptr;
}

void write_layer(const Selection& selection, const TempFile& file) {
  constexpr std::uint64_t most_rows = 1'048'575;
  constexpr std::size_t longest_sheet_name = 31;
  const SpreadsheetRows rows{selection};
  HelperExport output{selection};
  output.spool.begin({Sheet::Kind::worksheet, selection.layer.id.substr(0, longest_sheet_name), {}, rows.columns});
  std::uint64_t number = 0;
  selection.scan([&](const Feature& feature) {
    if (++number > most_rows) fail(Errc::too_large, "a worksheet holds {} rows; export it as csv", grouped(most_rows));
    Record record{number, rows.cells_of(feature)};
    for (std::size_t index = 0; index < record.cells.size(); ++index) {
      Value& each = record.cells[index];
      if (rows.columns[index].type != FieldType::text || each.is_null()) continue;
      const std::string text = each.canonical();
      if (text.size() > cell_characters && characters_of(text).size() > cell_characters)
        fail(Errc::too_large,
             "{} of feature {} is longer than the {} characters that an Excel cell holds; export it as csv or gpkg",
             shown(rows.columns[index].name), feature.id.text(), grouped(cell_characters));
      each = worksheet_text(text);
    }
    output.spool.add(record);
  });
  move_file(output.write("XLSX", "out.xlsx"), file.path());
}

}  // namespace xics::xlsx
