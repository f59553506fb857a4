#include "daemon/formats/geotiff/geotiff.hpp"

#include "daemon/formats/common/places/crs.hpp"

namespace xics::geotiff {

bool is_picture(const File& file) {
  using namespace std::string_view_literals;
  const std::string start = file.read_at(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

Path cut_into_tiles(const File& file, const std::string& name, const TempFolder& folder, const SourceOptions& options) {
  folder.put("image.tif", file.source());
  const std::string crs = options.reading.crs.empty() ? "" : Crs::chosen(options.reading.crs).definition;
  static_cast<void>(options.helper.run("read a GeoTIFF", folder, {"tiles", "image.tif", "tiles.mbtiles", name, crs}));
  return folder.path() / "tiles.mbtiles";
}

}  // namespace xics::geotiff
