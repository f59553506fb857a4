#pragma once

#include "daemon/formats/common/lists/feature_sheet.hpp"
#include "daemon/formats/common/text/xml_elements.hpp"

namespace xics::kml {

// The placemark's own parts, under the names that GDAL gives them.
void declare_own_columns(FeatureSheet& sheet);
void declare_schema(const xml::Element& schema, FeatureSheet& sheet);

// Whether an element only says how to draw or view something.
bool is_about_drawing(const xml::Element& element);

// Adds its values and its shapes to the sheet, as one feature.
void read_placemark(const xml::Element& placemark, FeatureSheet& sheet, FileWarnings& warnings);

}  // namespace xics::kml
