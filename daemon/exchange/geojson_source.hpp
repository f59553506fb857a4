#pragma once

#include "daemon/exchange/source.hpp"

namespace xics {

std::unique_ptr<Source> open_geojson_source(const File& file, const SourceOptions& options);
std::unique_ptr<Source> open_sip4d_source(const File& file, const SourceOptions& options);

}  // namespace xics
