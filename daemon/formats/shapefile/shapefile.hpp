#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// Shapefiles, which come and go as a ZIP of their parts.
namespace xics::shapefile {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

}  // namespace xics::shapefile
