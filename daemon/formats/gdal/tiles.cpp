#include <gdal_frmts.h>
#include <gdal_utils.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>

#include "daemon/formats/gdal/session.hpp"

namespace xics::gdal {
namespace {

using Words = std::vector<std::string>;

template <typename Options, typename ForPrograms>
Owned<Options> options_from(Words words, Options* (*make)(char**, ForPrograms*), void (*destroy)(Options*)) {
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  return own(make(arguments.data(), nullptr), destroy);
}

Handle translated(const Handle& source, const Path& target, Words words) {
  const auto options = options_from(std::move(words), &GDALTranslateOptionsNew, &GDALTranslateOptionsFree);
  return own_dataset(GDALTranslate(target.c_str(), source.get(), options.get(), nullptr));
}

// Whatever the bands are, they become red, green and blue bytes with a mask.
Words as_colour_bytes(const Handle& image) {
  const int bands = GDALGetRasterCount(image.get());
  void* first = GDALGetRasterBand(image.get(), 1);
  check();
  if (GDALGetRasterColorTable(first) != nullptr) return {"-of", "VRT", "-expand", "rgba", "-a_nodata", "none"};
  Words words{"-of", "VRT", "-ot", "Byte", "-a_nodata", "none", "-colorinterp", "red,green,blue,alpha"};
  std::array<double, 2> range{HUGE_VAL, -HUGE_VAL};
  for (int colour = 1; colour <= 3; ++colour) {
    const int band = bands >= 3 ? colour : 1;
    words.insert(words.end(), {"-b", std::to_string(band)});
    if (GDALGetRasterDataType(first) == GDT_Byte) continue;
    std::array<double, 2> own_range{};
    GDALComputeRasterMinMax(GDALGetRasterBand(image.get(), band), 0, own_range.data());
    range = {std::min(range[0], own_range[0]), std::max(range[1], own_range[1])};
  }
  for (int colour = 1; colour <= 3 && range[0] < range[1]; ++colour)
    words.insert(words.end(), {fmt::format("-scale_{}", colour), fmt::format("{}", range[0]),
                               fmt::format("{}", range[1]), "0", "255"});
  words.insert(words.end(), {"-b", "mask"});
  return words;
}

}  // namespace

void make_tiles(const Path& image, const Path& target, const std::string& name, const std::string& crs) {
  const Handle original = open(image, "GTiff", GDAL_OF_RASTER);
  // Only now, so that the file cannot have been taken for one of these: a VRT can name any other file.
  for (const auto add_driver :
       {&GDALRegister_VRT, &GDALRegister_MEM, &GDALRegister_PNG, &GDALRegister_MBTiles, &RegisterOGRSQLite})
    add_driver();
  const bool has_control_points = GDALGetGCPCount(original.get()) > 0;
  if (std::array<double, 6> placing{};
      GDALGetGeoTransform(original.get(), placing.data()) != CE_None && !has_control_points)
    fail(Errc::invalid, "this TIFF does not say where it is. Save it as a GeoTIFF, or attach it to a feature");
  if (crs.empty() && GDALGetSpatialRef(original.get()) == nullptr && !has_control_points)
    fail(Errc::invalid, "this GeoTIFF does not name its coordinate system; give --crs");

  const Handle coloured = translated(original, "", as_colour_bytes(original));
  Words warp{"-of", "VRT", "-t_srs", "EPSG:3857", "-r", "bilinear"};
  if (!crs.empty()) warp.insert(warp.end(), {"-s_srs", crs});
  const auto options = options_from(warp, &GDALWarpAppOptionsNew, &GDALWarpAppOptionsFree);
  void* source = coloured.get();
  const Handle warped = own_dataset(GDALWarp("", nullptr, 1, &source, options.get(), nullptr));
  translated(warped, target,
             {"-of", "MBTiles", "-co", "NAME=" + name, "-co", "TYPE=overlay", "-co", "ZOOM_LEVEL_STRATEGY=UPPER"});
  // The driver can add levels only to a file that it has opened, not to one that it is making.
  const Handle tiles = open(target, "MBTiles", GDAL_OF_RASTER | GDAL_OF_UPDATE);

  // Down to where the whole image is a few pixels, so that it can be found from far away.
  constexpr int smallest_side = 16;
  std::vector<int> factors;
  const int side = std::min(GDALGetRasterXSize(tiles.get()), GDALGetRasterYSize(tiles.get()));
  for (int factor = 2; side / factor >= smallest_side && factor <= 1024; factor *= 2) factors.push_back(factor);
  if (factors.empty()) return;
  const CPLErr result = GDALBuildOverviews(tiles.get(), "AVERAGE", static_cast<int>(factors.size()), factors.data(), 0,
                                           nullptr, nullptr, nullptr);
  check();
  if (result >= CE_Failure) fail(Errc::invalid, "GDAL could not make the smaller levels of this image");
}

}  // namespace xics::gdal
