#pragma once

#include <optional>

#include "storage/base/file.hpp"

namespace xics {

// The same pixels without EXIF, XMP, comments or anything else that can say who took it and where. A JPEG is turned
// upright, since it was EXIF that said how. Nothing for a file that is no whole JPEG, PNG or WebP.
std::optional<std::string> without_metadata(const File& file);

}  // namespace xics
