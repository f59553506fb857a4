#pragma once

#include <cstdint>
#include <string_view>

namespace xics {

// 32-bit FNV-1a, which can go on from an earlier result. Quick, and no defence against anyone.
inline std::uint32_t fnv1a(std::string_view bytes, std::uint32_t hash = 2'166'136'261U) {
  for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 16'777'619U;
  return hash;
}

}  // namespace xics
