#include "daemon/formats/media/thumbnail.hpp"

#include <libexif/exif-data.h>
#include <png.h>
#include <stb/stb_image_resize.h>
#include <turbojpeg.h>
#include <webp/decode.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include "storage/base/bytes.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

constexpr int rgb_channels = 3;

struct Picture {
  int width = 0;
  int height = 0;
  std::string pixels;

  Picture(int across, int down) : width{across}, height{down}, pixels(offset_of(0, down), '\0') {}
  [[nodiscard]] std::size_t offset_of(int x, int y) const {
    return (static_cast<std::size_t>(y) * static_cast<std::size_t>(width) + static_cast<std::size_t>(x)) * rgb_channels;
  }
};

bool is_decodable(std::int64_t width, std::int64_t height, std::int64_t most_pixels) {
  return width > 0 && height > 0 && width * height <= most_pixels;
}

using TurboJpeg = std::unique_ptr<void, decltype(&tjDestroy)>;

std::optional<Picture> decode_jpeg(std::string_view bytes) {
  const TurboJpeg decoder{tjInitDecompress(), &tjDestroy};
  int width = 0;
  int height = 0;
  int unused = 0;
  if (tjDecompressHeader3(decoder.get(), unsigned_data(bytes), bytes.size(), &width, &height, &unused, &unused) != 0 ||
      !is_decodable(width, height, limits::jpeg_pixels))
    return std::nullopt;
  // JPEG decodes directly at a half, a quarter or an eighth.
  int divisor = 1;
  while (divisor < 8 && std::max(width, height) / (2 * divisor) >= thumbnail_side) divisor *= 2;
  Picture picture{(width + divisor - 1) / divisor, (height + divisor - 1) / divisor};
  const int result = tjDecompress2(decoder.get(), unsigned_data(bytes), bytes.size(), writable_data(picture.pixels),
                                   picture.width, 0, picture.height, TJPF_RGB, TJFLAG_LIMITSCANS);
  if (result != 0 && tjGetErrorCode(decoder.get()) != TJERR_WARNING) return std::nullopt;
  return picture;
}

std::optional<Picture> decode_png(std::string_view bytes) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, decltype(&png_image_free)> owner{&image, &png_image_free};
  if (png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()) == 0 ||
      !is_decodable(image.width, image.height, limits::picture_pixels))
    return std::nullopt;
  image.format = PNG_FORMAT_RGB;
  Picture picture{static_cast<int>(image.width), static_cast<int>(image.height)};
  const png_color white{255, 255, 255};
  if (png_image_finish_read(&image, &white, picture.pixels.data(), 0, nullptr) == 0) return std::nullopt;
  return picture;
}

std::optional<Picture> decode_webp(std::string_view bytes) {
  int width = 0;
  int height = 0;
  if (WebPGetInfo(unsigned_data(bytes), bytes.size(), &width, &height) == 0 ||
      !is_decodable(width, height, limits::picture_pixels))
    return std::nullopt;
  Picture picture{width, height};
  if (WebPDecodeRGBInto(unsigned_data(bytes), bytes.size(), writable_data(picture.pixels), picture.pixels.size(),
                        width * rgb_channels) == nullptr)
    return std::nullopt;
  return picture;
}

Picture shrunk(Picture picture) {
  const int longer = std::max(picture.width, picture.height);
  if (longer <= thumbnail_side) return picture;
  const auto scaled = [&](int side) { return std::max(1, (side * thumbnail_side + longer / 2) / longer); };
  Picture small{scaled(picture.width), scaled(picture.height)};
  stbir_resize_uint8(unsigned_data(picture.pixels), picture.width, picture.height, 0, writable_data(small.pixels),
                     small.width, small.height, 0, rgb_channels);
  return small;
}

// EXIF numbers the eight ways: 2 to 4 mirror, and 5 to 8 also exchange rows and columns.
Picture upright(Picture stored, int orientation) {
  if (orientation < 2 || orientation > 8) return stored;
  const bool exchange = orientation >= 5;
  const bool from_right = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  Picture shown = exchange ? Picture{stored.height, stored.width} : Picture{stored.width, stored.height};
  for (int y = 0; y < stored.height; ++y)
    for (int x = 0; x < stored.width; ++x) {
      const std::size_t from =
          stored.offset_of(from_right ? stored.width - 1 - x : x, from_bottom ? stored.height - 1 - y : y);
      shown.pixels.replace(exchange ? shown.offset_of(y, x) : shown.offset_of(x, y), rgb_channels, stored.pixels, from,
                           rgb_channels);
    }
  return shown;
}

std::optional<std::string> encode_jpeg(const Picture& picture) {
  constexpr int quality = 70;
  const TurboJpeg encoder{tjInitCompress(), &tjDestroy};
  unsigned long size = tjBufSize(picture.width, picture.height, TJSAMP_420);
  std::string jpeg(size, '\0');
  unsigned char* buffer = writable_data(jpeg);
  if (tjCompress2(encoder.get(), unsigned_data(picture.pixels), picture.width, 0, picture.height, TJPF_RGB, &buffer,
                  &size, TJSAMP_420, quality, TJFLAG_NOREALLOC) != 0)
    return std::nullopt;
  jpeg.resize(size);
  return jpeg;
}

}  // namespace

int exif_orientation(std::string_view jpeg) {
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> exif{
      exif_data_new_from_data(unsigned_data(jpeg), static_cast<unsigned>(jpeg.size())), &exif_data_unref};
  const ExifEntry* entry = exif ? exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  return entry != nullptr && entry->size >= 2 ? exif_get_short(entry->data, exif_data_get_byte_order(exif.get())) : 1;
}

std::optional<std::string> make_thumbnail(const File& file, std::string_view media_type) {
  const auto decode = media_type == "image/jpeg"   ? &decode_jpeg
                      : media_type == "image/png"  ? &decode_png
                      : media_type == "image/webp" ? &decode_webp
                                                   : nullptr;
  if (decode == nullptr || file.size() > limits::picture_bytes) return std::nullopt;
  // One at a time, so that several large uploads together cannot exhaust the memory.
  static std::mutex turn;
  const std::lock_guard lock{turn};
  const std::string bytes = file.read_at(0, static_cast<std::size_t>(file.size()));
  auto picture = decode(bytes);
  if (!picture) return std::nullopt;
  return encode_jpeg(upright(shrunk(std::move(*picture)), decode == &decode_jpeg ? exif_orientation(bytes) : 1));
}

}  // namespace xics
