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

std::string wkb_bytes(void* shape) {
  std::string wkb(static_cast<std::size_t>(OGR_G_WkbSize(shape)), '\0');
  OGR_G_ExportToWkb(shape, wkbNDR, writable_data(wkb));
  return wkb;
}

void gather_parts(void* shape, std::vector<void*>& parts) {
  if (OGR_G_GetGeometryType(shape) > wkbPolygon)
    for (int index = 0; index < OGR_G_GetGeometryCount(shape); ++index)
      gather_parts(OGR_G_GetGeometryRef(shape, index), parts);
  else if (OGR_G_IsEmpty(shape) == 0)
    parts.push_back(shape);
}

void take_shape(void* given, Record& record) {
  if (given == nullptr || OGR_G_IsEmpty(given) != 0) return;
  const Handle shape = own(OGR_G_GetLinearGeometry(given, 0, nullptr), &OGR_G_DestroyGeometry);
  OGR_G_FlattenTo2D(shape.get());
  if (OGR_G_GetGeometryType(shape.get()) <= wkbMultiPolygon) {
    record.wkb = wkb_bytes(shape.get());
    return;
  }
  // A collection of one kind of shape has one meaning, as the multi-part form of that kind.
  std::vector<void*> parts;
  gather_parts(shape.get(), parts);
  const int dimension = OGR_G_GetDimension(shape.get());
  ByteWriter wkb;
  wkb.byte(wkbNDR).fixed(static_cast<int>(ShapeType::multi_point) + dimension);
  wkb.fixed(static_cast<std::uint32_t>(parts.size()));
  for (void* part : parts) {
    if (OGR_G_GetDimension(part) != dimension)
      record.fault = "a shape that mixes points, lines and polygons cannot be one feature; split it";
    wkb.raw(wkb_bytes(part));
  }
  record.wkb = wkb.take();
}

// KML and GPX have no types to speak of, so their text is surveyed as a CSV file's is.
std::optional<FieldType> type_of_field(void* field, bool is_markup) {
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
      return is_markup ? std::nullopt : std::optional{FieldType::text};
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

constexpr std::string_view kml_drawing_hint = "kml drawing ";

// GDAL gives a placemark's own parts ordinary names, which would swallow the file's columns of those names.
void rename_kml_parts() {
  for (const std::string_view part : split("ID ALTITUDEMODE TESSELLATE EXTRUDE VISIBILITY DRAWORDER ICON", ' '))
    CPLSetConfigOption(fmt::format("LIBKML_{}_FIELD", part).c_str(),
                       fmt::format("{}{}", kml_drawing_hint, part).c_str());
  for (const std::string_view part : split("TIMESTAMP BEGIN END", ' '))
    CPLSetConfigOption(fmt::format("LIBKML_{}_FIELD", part).c_str(), ("kml_" + ascii_lower(part)).c_str());
}

void read_layer(const std::string& driver, void* layer, SpoolWriter& out) {
  Sheet sheet{Sheet::Kind::features, OGR_L_GetName(layer), crs_definition(OGR_L_GetSpatialRef(layer))};
  std::vector<int> fields;
  void* definition = OGR_L_GetLayerDefn(layer);
  for (int index = 0; index < OGR_FD_GetFieldCount(definition); ++index) {
    void* field = OGR_FD_GetFieldDefn(definition, index);
    const std::string name = OGR_Fld_GetNameRef(field);
    if (OGR_Fld_GetType(field) == OFTBinary) out.warn(fmt::format("the binary column {} was not read", shown(name)));
    if (OGR_Fld_GetType(field) == OFTBinary || name.starts_with(kml_drawing_hint)) continue;
    fields.push_back(index);
    sheet.columns.push_back({name, type_of_field(field, driver == "LIBKML" || driver == "GPX")});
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
    take_shape(OGR_F_GetGeometryRef(feature.get()), record);
    out.add(record);
  }
}

}  // namespace

void read_features(const std::string& driver, const Path& file, SpoolWriter& out) {
  rename_kml_parts();
  // A DBF's text passes as bytes: the node knows better than its header what they are.
  const Handle dataset = open(file, driver.c_str(), GDAL_OF_VECTOR,
                              driver == "ESRI Shapefile" ? std::vector{"ENCODING="} : std::vector<const char*>{});
  for (int index = 0; index < GDALDatasetGetLayerCount(dataset.get()); ++index) {
    void* layer = GDALDatasetGetLayer(dataset.get(), index);
    const std::string_view name = OGR_L_GetName(layer);
    // The first two repeat the lines' vertices, and the last is where QGIS keeps its colours.
    if (driver == "GPX" ? name == "route_points" || name == "track_points" : name == "layer_styles") continue;
    read_layer(driver, layer, out);
  }
}

}  // namespace xics::gdal
