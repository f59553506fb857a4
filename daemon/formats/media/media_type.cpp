#include "daemon/formats/media/media_type.hpp"

#include <algorithm>
#include <array>

#include "storage/base/text.hpp"

namespace xics {
namespace {

struct KnownType {
  std::string_view type;
  std::string_view extension;
  std::size_t offset = 0;
  std::string_view signature{};
};

constexpr auto known_types = std::to_array<KnownType>({
    {"image/jpeg", ".jpg", 0, "\xFF\xD8\xFF"},
    {"image/png", ".png", 0, "\x89PNG\r\n"},
    {"image/gif", ".gif", 0, "GIF8"},
    {"image/webp", ".webp", 8, "WEBPVP8"},
    {"image/heic", ".heic", 4, "ftypheic"},
    {"audio/mp4", ".m4a", 4, "ftypM4A"},
    {"video/quicktime", ".mov", 4, "ftypqt"},
    {"video/mp4", ".mp4", 4, "ftyp"},
    {"video/webm", ".webm", 0, "\x1A\x45\xDF\xA3"},
    {"audio/wav", ".wav", 8, "WAVEfmt"},
    {"audio/ogg", ".ogg", 0, "OggS"},
    {"audio/mpeg", ".mp3", 0, "ID3"},
    {"audio/webm", ".weba"},
    {"application/pdf", ".pdf", 0, "%PDF-"},
    {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx"},
    {"application/vnd.openxmlformats-officedocument.wordprocessingml.document", ".docx"},
    {"application/zip", ".zip"},
    {"text/csv", ".csv"},
    {"text/plain", ".txt"},
});

const KnownType* known_type(std::string_view type) {
  const auto* found =
      std::find_if(known_types.begin(), known_types.end(), [&](const KnownType& each) { return each.type == type; });
  return found == known_types.end() ? nullptr : found;
}

}  // namespace

std::string media_type_of(std::string_view first_bytes, std::string_view declared, std::string_view name) {
  std::string stated = ascii_lower(trimmed(declared.substr(0, declared.find(';'))));
  // Sound and video share their containers, so there the sender knows better.
  if (stated.starts_with("audio/") && known_type(stated) != nullptr) return stated;
  for (const KnownType& each : known_types)
    if (!each.signature.empty() &&
        first_bytes.substr(std::min(each.offset, first_bytes.size())).starts_with(each.signature))
      return std::string{each.type};
  const bool says_nothing = stated == "application/octet-stream" || stated == "application/x-www-form-urlencoded";
  const bool well_formed = stated.size() < 100 && std::count(stated.begin(), stated.end(), '/') == 1 &&
                           stated.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789/.+-") == std::string::npos;
  if (well_formed && !says_nothing) return stated;
  for (const KnownType& each : known_types)
    if (ascii_lower(name).ends_with(each.extension)) return std::string{each.type};
  return "application/octet-stream";
}

bool is_safe_inline(std::string_view media_type) {
  return known_type(media_type) != nullptr &&
         (media_type.starts_with("image/") || media_type.starts_with("audio/") || media_type.starts_with("video/"));
}

std::string_view extension_for(std::string_view media_type) {
  const KnownType* known = known_type(media_type);
  return known != nullptr ? known->extension : ".bin";
}

}  // namespace xics
