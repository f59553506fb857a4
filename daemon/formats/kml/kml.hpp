#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// KML. A KMZ is a ZIP round one.
namespace xics::kml {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

}  // namespace xics::kml
