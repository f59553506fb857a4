#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Finds accidents to stored bytes. It is no defence against a person.
namespace xics {

// CRC-32.
std::uint32_t checksum_of(std::string_view bytes);

// For bytes that do not match their checksum. If one flipped bit explains that, in them or in the checksum, this leaves
// them as they were written and returns true.
bool undo_flipped_bit(std::string& bytes, std::uint32_t checksum);

}  // namespace xics
