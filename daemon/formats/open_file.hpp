#pragma once

#include "daemon/exchange/source.hpp"
#include "sync/sip4d/zip.hpp"

// One function for each family of formats. open_source picks among them.
namespace xics {

// CSV, TSV, GeoJSON, KML or GPX, in any encoding.
std::unique_ptr<Source> open_text(const File& file, const SourceOptions& options);
// A SIP4D-ZIP, workbook, KMZ, zipped shapefile, or ZIP round one other file.
std::unique_ptr<Source> open_archive(const File& file, const SourceOptions& options);
std::unique_ptr<Source> open_geopackage(const File& file, const SourceOptions& options);
std::unique_ptr<Source> open_workbook(const File& file, const SourceOptions& options);
// `members` are the .shp files among those of `zip`.
std::unique_ptr<Source> open_shapefiles(const ZipReader& zip, const std::vector<const ZipReader::Member*>& members,
                                        const SourceOptions& options);

// A source together with the temporary file that it reads.
std::unique_ptr<Source> keeping_file(std::unique_ptr<TempFile> file, std::unique_ptr<Source> source);
// Gives a file to the helper under a name of ours, since GDAL reads meaning into names.
void put_in_folder(const ByteSource& content, const TempFolder& folder, const std::string& name);

// A .shp file and those beside it that make up the shapefile, whatever their case.
std::vector<Path> shapefile_parts(const Path& shp);
bool is_shapefile_companion(const Path& file);
// One ZIP of them, in `temp_folder`.
std::shared_ptr<const File> zipped_shapefile(const Path& shp, const Path& temp_folder);

// Beside the shapefiles of an export: the whole names of their columns.
constexpr std::string_view column_names_member = "xics_columns.json";

}  // namespace xics
