#include "daemon/formats/gdal/session.hpp"

namespace xics::gdal {
namespace {

std::vector<const char*> layer_options(const std::string& driver) {
  if (driver == "ESRI Shapefile") return {"ENCODING=UTF-8", "DBF_DATE_LAST_UPDATE=2000-01-01", nullptr};
  // Names that no field is likely to have.
  if (driver == "GPKG") return {"FID=xics_fid", "GEOMETRY_NAME=geometry", nullptr};
  return {nullptr};
}

// A shapefile must be told its type, even when its first feature has no shape.
OGRwkbGeometryType shape_type_of(const std::string& driver, const Sheet& sheet) {
  if (sheet.kind != Sheet::Kind::features) return wkbNone;
  OGRwkbGeometryType type = wkbUnknown;
  if (driver == "ESRI Shapefile")
    sheet.scan([&](const Record& record) {
      type = record.wkb.empty() ? wkbPoint : static_cast<OGRwkbGeometryType>(record.wkb[1]);
      return record.wkb.empty();
    });
  return type;
}

// Told nothing, GDAL writes a whole DBF again each time that a value is longer than any before.
std::vector<int> text_widths(const Sheet& sheet) {
  std::vector<int> widths(sheet.columns.size(), 1);
  sheet.scan([&](const Record& record) {
    for (std::size_t index = 0; index < record.cells.size(); ++index)
      if (const std::string* text = record.cells[index].text())
        widths.at(index) = std::max(widths.at(index), static_cast<int>(text->size()));
    return true;
  });
  return widths;
}

void add_field(void* layer, const SheetColumn& column, int text_width) {
  const OGRFieldType kind = column.type == FieldType::integer    ? OFTInteger64
                            : column.type == FieldType::checkbox ? OFTInteger
                            : column.type == FieldType::number   ? OFTReal
                            : column.type == FieldType::date     ? OFTDate
                            : column.type == FieldType::datetime ? OFTDateTime
                                                                 : OFTString;
  const Handle field = own(OGR_Fld_Create(column.name.c_str(), kind), &OGR_Fld_Destroy);
  if (kind == OFTString) OGR_Fld_SetWidth(field.get(), text_width);
  if (column.type == FieldType::checkbox) OGR_Fld_SetSubType(field.get(), OFSTBoolean);
  if (OGR_L_CreateField(layer, field.get(), 0) != OGRERR_NONE) {
    check();
    fail(Errc::invalid, "the format cannot have a column named {}", column.name);
  }
}

void add_feature(void* layer, const Record& record) {
  const Handle feature = own(OGR_F_Create(OGR_L_GetLayerDefn(layer)), &OGR_F_Destroy);
  int index = 0;
  for (const Value& cell : record.cells) {
    if (cell.flag() != nullptr) OGR_F_SetFieldInteger64(feature.get(), index, *cell.flag() ? 1 : 0);
    if (cell.integer() != nullptr) OGR_F_SetFieldInteger64(feature.get(), index, *cell.integer());
    if (cell.number() != nullptr) OGR_F_SetFieldDouble(feature.get(), index, *cell.number());
    if (cell.text() != nullptr) OGR_F_SetFieldString(feature.get(), index, cell.text()->c_str());
    ++index;
  }
  if (void* shape = nullptr; !record.wkb.empty()) {
    OGR_G_CreateFromWkb(record.wkb.data(), nullptr, &shape, static_cast<int>(record.wkb.size()));
    OGR_F_SetGeometryDirectly(feature.get(), shape);
  }
  const bool written = OGR_L_CreateFeature(layer, feature.get()) == OGRERR_NONE;
  check();
  if (!written) fail(Errc::invalid, "feature {} could not be written", record.number);
}

}  // namespace

void write_features(const std::string& driver, const Spool& spool, const Path& target) {
  const Handle wgs84 = crs_from("EPSG:4326");
  void* format = own<void>(GDALGetDriverByName(driver.c_str()), [](void*) {}).get();
  const Handle dataset = own_dataset(GDALCreate(format, target.c_str(), 0, 0, 0, GDT_Unknown, nullptr));
  if (driver == "GPKG") GDALDatasetStartTransaction(dataset.get(), 0);
  for (const Sheet& sheet : spool.sheets) {
    const bool placed = sheet.kind == Sheet::Kind::features;
    const Handle layer =
        own<void>(GDALDatasetCreateLayer(dataset.get(), sheet.name.c_str(), placed ? wgs84.get() : nullptr,
                                         shape_type_of(driver, sheet), layer_options(driver).data()),
                  [](void*) {});
    const auto widths = driver == "ESRI Shapefile" ? text_widths(sheet) : std::vector<int>(sheet.columns.size());
    for (std::size_t index = 0; index < widths.size(); ++index)
      add_field(layer.get(), sheet.columns[index], widths[index]);
    sheet.scan([&](const Record& record) {
      add_feature(layer.get(), record);
      return true;
    });
  }
  if (driver == "GPKG") GDALDatasetCommitTransaction(dataset.get());
}

}  // namespace xics::gdal
