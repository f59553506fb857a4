#include "daemon/formats/common/flat_layer.hpp"
#include "daemon/formats/common/style.hpp"
#include "daemon/formats/common/text/xml.hpp"
#include "daemon/formats/kml/kml.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/catalogue/implied_status.hpp"

// Not through GDAL: one of its KML drivers does not escape names, and the other takes minutes for a large layer.
namespace xics::kml {
namespace {

std::string kml_coordinates(const Shape::Ring& ring) {
  std::string text = "<coordinates>";
  for (const Position position : ring) text += fmt::format("{},{} ", position.lon, position.lat);
  text.pop_back();
  return text + "</coordinates>";
}

std::string kml_shape(const Shape& shape) {
  const ShapeType type = part_type(shape.type);
  std::string text;
  for (const Shape::Part& part : shape.parts) {
    std::string rings;
    for (const Shape::Ring& ring : part)
      rings += type != ShapeType::polygon
                   ? kml_coordinates(ring)
                   : fmt::format("<{0}BoundaryIs><LinearRing>{1}</LinearRing></{0}BoundaryIs>",
                                 &ring == part.data() ? "outer" : "inner", kml_coordinates(ring));
    text += fmt::format("<{0}>{1}</{0}>", geojson_name(type), rings);
  }
  return is_multi(shape.type) ? "<MultiGeometry>" + text + "</MultiGeometry>" : text;
}

// KML's colours are AABBGGRR.
std::string kml_style(const std::string& rgb) {
  const std::string bgr = rgb.substr(4, 2) + rgb.substr(2, 2) + rgb.substr(0, 2);
  return fmt::format(
      "<Style><IconStyle><color>ff{0}</color></IconStyle><LineStyle><color>ff{0}</color><width>3</width></LineStyle>"
      "<PolyStyle><color>66{0}</color></PolyStyle></Style>",
      bgr);
}

}  // namespace

void write_layer(const Selection& selection, const TempFile& file) {
  const FlatLayer flat{selection};
  const Field* status = status_field(selection.layer);
  std::map<std::string, std::string> styles;
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml "
      "xmlns=\"http://www.opengis.net/kml/2.2\"><Document><name>{}</name>\n",
      selection.layer.id);
  selection.scan([&](const Feature& feature) {
    text += "<Placemark>";
    if (const std::string name = feature.text("name"); !name.empty()) text += "<name>" + xml::escaped(name) + "</name>";
    if (status != nullptr) {
      const auto [style, is_new] =
          styles.try_emplace(counted_value(selection.layer.id, feature, status->name).canonical());
      if (is_new) style->second = kml_style(colour_of_status(&style->first));
      text += style->second;
    }
    text += "<ExtendedData>";
    const std::vector<Value> cells = flat.cells_of(feature);
    for (std::size_t index = 0; index < cells.size(); ++index)
      if (!cells[index].is_null())
        text += fmt::format(R"(<Data name="{}"><value>{}</value></Data>)", xml::escaped(flat.columns[index].name),
                            xml::escaped(cells[index].canonical()));
    text += "</ExtendedData>";
    if (feature.geometry() != nullptr) text += kml_shape(feature.geometry()->shape());
    text += "</Placemark>\n";
    if (text.size() > limits::mib) file.write(std::exchange(text, {}));
  });
  file.write(text + "</Document></kml>\n");
}

}  // namespace xics::kml
