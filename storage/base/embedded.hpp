#pragma once

#include <span>
#include <string_view>

namespace xics {

// A data file that the build puts into the program: see xics_embed in cmake/Embed.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view bytes;
};

using EmbeddedFiles = std::span<const EmbeddedFile>;

}  // namespace xics
