#pragma once

#include "daemon/formats/common/source.hpp"

namespace xics::geotiff {

bool is_picture(const File& file);
Path cut_into_tiles(const File& file, const std::string& name, const TempFolder& folder, const SourceOptions& options);

}  // namespace xics::geotiff
