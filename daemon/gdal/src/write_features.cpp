#include "daemon/gdal/src/session.hpp"

namespace xics::gdal {
namespace {

std::vector<const char*> layer_options(const std::string& driver) {
  if (driver == "ESRI Shapefile") return {"ENCODING=UTF-8", "RESIZE=YES", "DBF_DATE_LAST_UPDATE=2000-01-01", nullptr};
  // Names that no field is likely to have.
  if (driver == "GPKG") return {"FID=xics_fid", "GEOMETRY_NAME=geometry", nullptr};
  return {nullptr};
}

// A shapefile must be told its type, even when its first feature has no shape.
int shape_type_of(const std::string& driver, const Sheet& sheet) {
  if (sheet.kind != Sheet::Kind::features) return no_shape;
  int type = any_shape;
  if (driver == "ESRI Shapefile")
    sheet.scan([&](const Record& record) {
      type = record.wkb.empty() ? static_cast<int>(ShapeType::point) : static_cast<unsigned char>(record.wkb[1]);
      return record.wkb.empty();
    });
  return type;
}

void add_field(void* layer, const SheetColumn& column) {
  const FieldKind kind = column.type == FieldType::integer    ? int64
                         : column.type == FieldType::checkbox ? int32
                         : column.type == FieldType::number   ? real
                         : column.type == FieldType::date     ? date
                         : column.type == FieldType::datetime ? datetime
                                                              : string;
  const Handle field = own(OGR_Fld_Create(column.name.c_str(), kind), &OGR_Fld_Destroy);
  if (column.type == FieldType::checkbox) OGR_Fld_SetSubType(field.get(), boolean_subtype);
  if (OGR_L_CreateField(layer, field.get(), 0) != 0) {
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
  const bool written = OGR_L_CreateFeature(layer, feature.get()) == 0;
  check();
  if (!written) fail(Errc::invalid, "feature {} could not be written", record.number);
}

}  // namespace

void write_features(const std::string& driver, const Spool& spool, const Path& target) {
  // A field that happens to have one of these names is a value like any other.
  for (const char* part :
       {"TIMESTAMP", "BEGIN", "END", "ALTITUDEMODE", "TESSELLATE", "EXTRUDE", "VISIBILITY", "DRAWORDER", "ICON",
        "SNIPPET", "HEADING", "TILT", "ROLL", "MODEL", "SCALE_X", "SCALE_Y", "SCALE_Z", "NETWORKLINK"})
    CPLSetConfigOption(fmt::format("LIBKML_{}_FIELD", part).c_str(), fmt::format("kml:{}", part).c_str());
  const Handle wgs84 = crs_from("EPSG:4326");
  void* format = own(GDALGetDriverByName(driver.c_str()), [](void*) {}).get();
  const Handle dataset = own(GDALCreate(format, target.c_str(), 0, 0, 0, 0, nullptr), &GDALClose);
  if (driver == "GPKG") GDALDatasetStartTransaction(dataset.get(), 0);
  for (const Sheet& sheet : spool.sheets) {
    const bool placed = sheet.kind == Sheet::Kind::features;
    const Handle layer = own(GDALDatasetCreateLayer(dataset.get(), sheet.name.c_str(), placed ? wgs84.get() : nullptr,
                                                    shape_type_of(driver, sheet), layer_options(driver).data()),
                             [](void*) {});
    for (const SheetColumn& column : sheet.columns) add_field(layer.get(), column);
    sheet.scan([&](const Record& record) {
      add_feature(layer.get(), record);
      return true;
    });
  }
  if (driver == "GPKG") GDALDatasetCommitTransaction(dataset.get());
}

}  // namespace xics::gdal
