#pragma once

#include "daemon/formats/common/input.hpp"

namespace xics::gpx {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);

}  // namespace xics::gpx
