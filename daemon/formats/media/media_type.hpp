#pragma once

#include <string>
#include <string_view>

namespace xics {

// From the file's first bytes, else from what the sender declared, else from its name.
std::string media_type_of(std::string_view first_bytes, std::string_view declared, std::string_view name);

// Whether a browser may show it in place: pictures, sound and video, but nothing that can carry a script.
bool is_safe_inline(std::string_view media_type);

// With the dot: ".jpg". Never taken from a user's file name.
std::string_view extension_for(std::string_view media_type);

}  // namespace xics
