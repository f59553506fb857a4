#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

namespace xics::geojson {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

// Throws unless the text of a `crs` member, which old GeoJSON could have, is absent or names degrees.
void check_degrees(const std::string& crs);

}  // namespace xics::geojson
