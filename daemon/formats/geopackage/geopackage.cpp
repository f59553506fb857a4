#include "daemon/formats/geopackage/geopackage.hpp"

#include "daemon/formats/common/flat_layer.hpp"
#include "daemon/formats/common/helper_export.hpp"
#include "daemon/formats/common/lists/helper_source.hpp"

namespace xics::geopackage {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  constexpr std::size_t application_id_at = 68;
  if (input.kind != Input::Kind::bytes || !input.content.starts_with("SQLite format 3") ||
      input.file.read_at(application_id_at, 2) != "GP")
    return nullptr;
  return open_with_helper(input.file, "GPKG", "file.gpkg", "GeoPackage", options);
}

void write_layer(const Selection& selection, const TempFile& file) {
  const FlatLayer flat{selection};
  Sheet sheet{Sheet::Kind::features, selection.layer.id};
  for (const FlatLayer::Column& column : flat.columns) sheet.columns.push_back({column.name, column.type});
  HelperExport output{selection};
  output.spool.begin(sheet);
  std::uint64_t number = 0;
  selection.scan([&](const Feature& feature) {
    Record record{++number, flat.cells_of(feature), wkb_of(feature)};
    // A GeoPackage's times are in UTC.
    for (std::size_t index = 0; index < sheet.columns.size(); ++index)
      if (sheet.columns[index].type == FieldType::datetime)
        record.cells[index] = feature.value(flat.columns[index].cell_name);
    output.spool.add(record);
  });
  move_file(output.write("GPKG", "out.gpkg"), file.path());
}

}  // namespace xics::geopackage
