#include "storage/base/checksum.hpp"

#include <zlib.h>

#include <bit>

#include "storage/base/bytes.hpp"

namespace xics {

std::uint32_t checksum_of(std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, unsigned_data(bytes), bytes.size()));
}

bool undo_flipped_bit(std::string& bytes, std::uint32_t checksum) {
  // Up to this length no two flipped bits look like one. Worse damage does so at most once in 50,000 times, and in a
  // usual revision once in a million.
  constexpr std::size_t longest = 10'000;
  constexpr std::uint32_t polynomial = 0xEDB88320;
  const std::uint32_t difference = checksum_of(bytes) ^ checksum;
  if (bytes.size() > longest) return false;
  if (std::has_single_bit(difference)) return true;
  // What a bit does to a CRC depends only on how far it is from the end.
  std::uint32_t effect = 1;
  for (std::size_t bit = 8 * bytes.size(); bit-- > 0;) {
    effect = (effect >> 1) ^ ((effect & 1) != 0 ? polynomial : 0);
    if (effect != difference) continue;
    bytes[bit / 8] = static_cast<char>(static_cast<unsigned char>(bytes[bit / 8]) ^ (1U << (bit % 8)));
    return true;
  }
  return false;
}

}  // namespace xics
