#include "daemon/formats/media/plain_picture.hpp"

#include <turbojpeg.h>

#include <algorithm>
#include <memory>

#include "daemon/formats/media/thumbnail.hpp"
#include "storage/base/bytes.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Without decoding it, so no quality is lost. Turning can cost up to 15 pixels at an edge.
std::optional<std::string> plain_jpeg(std::string_view bytes) {
  constexpr std::array turns{TJXOP_NONE,      TJXOP_HFLIP, TJXOP_ROT180,     TJXOP_VFLIP,
                             TJXOP_TRANSPOSE, TJXOP_ROT90, TJXOP_TRANSVERSE, TJXOP_ROT270};
  const std::unique_ptr<void, decltype(&tjDestroy)> transformer{tjInitTransform(), &tjDestroy};
  int width = 0;
  int height = 0;
  int unused = 0;
  if (tjDecompressHeader3(transformer.get(), unsigned_data(bytes), bytes.size(), &width, &height, &unused, &unused) !=
          0 ||
      std::int64_t{width} * height > limits::jpeg_pixels)
    return std::nullopt;
  const int orientation = exif_orientation(bytes);
  tjtransform transform{};
  transform.op =
      orientation >= 1 && orientation <= 8 ? turns.at(static_cast<std::size_t>(orientation - 1)) : TJXOP_NONE;
  transform.options = TJXOPT_COPYNONE | TJXOPT_TRIM;
  unsigned char* plain = nullptr;
  unsigned long size = 0;
  const int result = tjTransform(transformer.get(), unsigned_data(bytes), bytes.size(), 1, &plain, &size, &transform,
                                 TJFLAG_LIMITSCANS);
  const std::unique_ptr<unsigned char, decltype(&tjFree)> owner{plain, &tjFree};
  if (plain == nullptr || (result != 0 && tjGetErrorCode(transformer.get()) != TJERR_WARNING)) return std::nullopt;
  return std::string{reinterpret_cast<const char*>(plain), size};
}

bool is_chunk_among(std::string_view name, std::string_view names) {
  return std::ranges::count(split(names, ','), name) > 0;
}

std::optional<std::string> plain_png(std::string_view bytes) {
  constexpr std::size_t frame = 12;
  std::string plain{bytes.substr(0, 8)};
  for (bytes.remove_prefix(plain.size()); bytes.size() >= frame;) {
    const std::size_t size = __builtin_bswap32(ByteReader{bytes}.fixed<std::uint32_t>());
    const std::string_view name = bytes.substr(4, 4);
    if (size > bytes.size() - frame) break;
    if (is_chunk_among(name, "IHDR,PLTE,IDAT,IEND,tRNS,gAMA,cHRM,sRGB")) plain += bytes.substr(0, size + frame);
    if (name == "IEND") return plain;
    bytes.remove_prefix(size + frame);
  }
  return std::nullopt;
}

std::optional<std::string> plain_webp(std::string_view bytes) {
  constexpr std::size_t frame = 8;
  constexpr char alpha_and_animation = 0x12;
  std::string chunks = "WEBP";
  for (bytes.remove_prefix(12); bytes.size() >= frame;) {
    const std::size_t size = ByteReader{bytes.substr(4)}.fixed<std::uint32_t>();
    if (size > bytes.size() - frame) return std::nullopt;
    std::string chunk{bytes.substr(0, frame + size + size % 2)};
    bytes.remove_prefix(chunk.size());
    if (chunk.starts_with("VP8X") && size > 0) chunk[frame] &= alpha_and_animation;
    if (is_chunk_among(chunk.substr(0, 4), "VP8X,VP8 ,VP8L,ALPH,ANIM,ANMF")) chunks += chunk;
  }
  return ByteWriter{}.raw("RIFF").fixed(static_cast<std::uint32_t>(chunks.size())).raw(chunks).take();
}

}  // namespace

std::optional<std::string> without_metadata(const File& file) {
  const std::string start = file.read_at(0, 12);
  const auto strip = start.starts_with("\xFF\xD8\xFF")                      ? &plain_jpeg
                     : start.starts_with("\x89PNG")                         ? &plain_png
                     : start.starts_with("RIFF") && start.ends_with("WEBP") ? &plain_webp
                                                                            : nullptr;
  if (strip == nullptr || start.size() < 12 || file.size() > limits::picture_bytes) return std::nullopt;
  return strip(file.read_at(0, static_cast<std::size_t>(file.size())));
}

}  // namespace xics
