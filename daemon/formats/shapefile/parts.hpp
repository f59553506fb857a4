#pragma once

#include <memory>

#include "storage/base/file.hpp"

// A shapefile that lies in a folder as several files.
namespace xics {

// A .shp file and those beside it that make up the shapefile, whatever their case.
std::vector<Path> shapefile_parts(const Path& shp);
bool is_shapefile_companion(const Path& file);
// One ZIP of them, in `temp_folder`.
std::shared_ptr<const File> zipped_shapefile(const Path& shp, const Path& temp_folder);

// Beside the shapefiles of an export: the whole names of their columns.
constexpr std::string_view column_names_member = "xics_columns.json";

}  // namespace xics
