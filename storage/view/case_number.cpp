#include "storage/view/case_number.hpp"

namespace xics {

std::uint32_t case_number(Uuid id) {
  // daemon/web/src/card/case-number.ts has the same.
  constexpr std::uint64_t numbers = 99'999'989;
  std::uint64_t number = 0;
  for (const unsigned char byte : id.bytes) number = (number * 256 + byte) % numbers;
  return static_cast<std::uint32_t>(number);
}

std::optional<std::uint32_t> case_number_in(const std::vector<std::string>& search_terms) {
  constexpr std::size_t length = 8;
  std::string digits;
  for (const std::string& term : search_terms) digits += term;
  std::erase(digits, '-');
  if (digits.size() != length || digits.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  return static_cast<std::uint32_t>(std::stoul(digits));
}

}  // namespace xics
