#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

namespace xics::geopackage {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

}  // namespace xics::geopackage
