#include "daemon/formats/gdal/session.hpp"
#include "storage/base/text.hpp"

namespace xics::gdal {
namespace {

std::string crs_definition(void* crs) {
  if (crs == nullptr || (OSRIsGeographic(crs) == 0 && OSRIsProjected(crs) == 0)) return {};
  // A GeoPackage has names for not knowing.
  if (const char* name = OSRGetName(crs); name != nullptr && std::string_view{name}.starts_with("Undefined")) return {};
  const char* authority = OSRGetAuthorityName(crs, nullptr);
  const char* code = OSRGetAuthorityCode(crs, nullptr);
  if (authority != nullptr && code != nullptr && std::string_view{authority} == "EPSG")
    return fmt::format("EPSG:{}", code);
  char* wkt = nullptr;
  OSRExportToWkt(crs, &wkt);
  return static_cast<const char*>(own(wkt, &VSIFree).get());
}

std::string flat_wkb(void* given) {
  if (given == nullptr || OGR_G_IsEmpty(given) != 0) return {};
  const Handle shape = own(OGR_G_GetLinearGeometry(given, 0, nullptr), &OGR_G_DestroyGeometry);
  OGR_G_FlattenTo2D(shape.get());
  std::string wkb(static_cast<std::size_t>(OGR_G_WkbSize(shape.get())), '\0');
  OGR_G_ExportToWkb(shape.get(), wkbNDR, writable_data(wkb));
  return wkb;
}

FieldType type_of_field(void* field) {
  switch (OGR_Fld_GetType(field)) {
    case OFTInteger:
    case OFTInteger64:
      return OGR_Fld_GetSubType(field) == OFSTBoolean ? FieldType::checkbox : FieldType::integer;
    case OFTReal:
      return FieldType::number;
    case OFTDate:
      return FieldType::date;
    case OFTDateTime:
      return FieldType::datetime;
    default:
      return FieldType::text;
  }
}

Value value_of_field(void* feature, int index, std::optional<FieldType> type) {
  if (OGR_F_IsFieldSetAndNotNull(feature, index) == 0) return {};
  if (type == FieldType::checkbox) return OGR_F_GetFieldAsInteger64(feature, index) != 0;
  if (type == FieldType::integer) return static_cast<std::int64_t>(OGR_F_GetFieldAsInteger64(feature, index));
  if (type == FieldType::number) return OGR_F_GetFieldAsDouble(feature, index);
  const std::string_view text = OGR_F_GetFieldAsString(feature, index);
  return text.empty() ? Value{} : Value{text};
}

void read_layer(void* layer, SpoolWriter& out) {
  Sheet sheet{Sheet::Kind::features, OGR_L_GetName(layer), crs_definition(OGR_L_GetSpatialRef(layer))};
  std::vector<int> fields;
  void* definition = OGR_L_GetLayerDefn(layer);
  for (int index = 0; index < OGR_FD_GetFieldCount(definition); ++index) {
    void* field = OGR_FD_GetFieldDefn(definition, index);
    const std::string name = OGR_Fld_GetNameRef(field);
    if (OGR_Fld_GetType(field) == OFTBinary) out.warn(fmt::format("the binary column {} was not read", shown(name)));
    if (OGR_Fld_GetType(field) == OFTBinary) continue;
    fields.push_back(index);
    sheet.columns.push_back({name, type_of_field(field)});
  }
  check();
  out.begin(sheet);
  for (std::uint64_t number = 1;; ++number) {
    const Handle feature{OGR_L_GetNextFeature(layer), &OGR_F_Destroy};
    try {
      check();
    } catch (const Error& error) {
      throw error.at(fmt::format("it is damaged or was cut short at feature {}", number));
    }
    if (!feature) return;
    Record record{number};
    for (std::size_t column = 0; column < fields.size(); ++column)
      record.cells.push_back(value_of_field(feature.get(), fields[column], sheet.columns[column].type));
    record.wkb = flat_wkb(OGR_F_GetGeometryRef(feature.get()));
    out.add(record);
  }
}

}  // namespace

void read_features(const std::string& driver, const Path& file, SpoolWriter& out) {
  // A DBF's text passes as bytes: the node knows better than its header what they are.
  const Handle dataset = open(file, driver.c_str(), GDAL_OF_VECTOR,
                              driver == "ESRI Shapefile" ? std::vector{"ENCODING="} : std::vector<const char*>{});
  for (int index = 0; index < GDALDatasetGetLayerCount(dataset.get()); ++index) {
    void* layer = GDALDatasetGetLayer(dataset.get(), index);
    // That is where QGIS keeps its colours.
    if (std::string_view{OGR_L_GetName(layer)} != "layer_styles") read_layer(layer, out);
  }
}

}  // namespace xics::gdal
