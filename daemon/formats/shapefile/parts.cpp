#include "daemon/formats/shapefile/parts.hpp"

#include <algorithm>

#include "daemon/formats/common/text/encoding.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/text.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics {

bool is_shapefile_companion(const Path& file) {
  // Indexes and metadata are not read, but belong with it.
  const std::string ending = ascii_lower(file.extension().string());
  return std::ranges::count(split(".shx .dbf .prj .cpg .sbn .sbx .qix .qpj .qmd", ' '), ending) > 0;
}

std::vector<Path> shapefile_parts(const Path& shp) {
  std::vector<Path> parts{shp};
  for (const auto& entry : std::filesystem::directory_iterator{folder_of(shp)})
    if (ascii_lower(entry.path().stem().string()) == ascii_lower(shp.stem().string()) &&
        is_shapefile_companion(entry.path()))
      parts.push_back(entry.path());
  return parts;
}

std::shared_ptr<const File> zipped_shapefile(const Path& shp, const Path& temp_folder) {
  const std::string stem = shp.stem().string();
  const std::string name = is_utf8(stem) ? stem : decoded(stem, cp932_charset).value_or("shapefile");
  ZipWriter zip;
  for (const Path& part : shapefile_parts(shp))
    zip.add_file(name + ascii_lower(part.extension().string()), part, ZipWriter::Packing::stored);
  if (const Path names = folder_of(shp) / column_names_member; std::filesystem::exists(names))
    zip.add_file(std::string{column_names_member}, names, ZipWriter::Packing::stored);
  const TempFile file{temp_folder};
  zip.write_to(file.path());
  return std::make_shared<File>(File::open(file.path()));
}

}  // namespace xics
