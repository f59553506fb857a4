#pragma once

#include <optional>

#include "storage/base/file.hpp"

namespace xics {

constexpr int thumbnail_side = 320;

// An upright JPEG with no metadata, from a JPEG, PNG or WebP. Nothing for any other file, a damaged picture, or one too
// large to decode in a box's memory: the attachment is kept all the same.
std::optional<std::string> make_thumbnail(const File& file, std::string_view media_type);

// From 1, which is upright, to 8.
int exif_orientation(std::string_view jpeg);

}  // namespace xics
