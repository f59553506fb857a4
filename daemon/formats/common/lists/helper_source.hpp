#pragma once

#include "daemon/formats/common/lists/table_source.hpp"

// Sources whose sheets xics-gdal reads.
namespace xics {

// The helper gets the file as `name`, a name of ours, since GDAL reads meaning into names.
std::unique_ptr<Source> open_with_helper(const File& file, const char* driver, const char* name, const char* title,
                                         const SourceOptions& options);

}  // namespace xics
