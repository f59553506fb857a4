#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace xics {

// HOST:PORT, with an IPv6 address in brackets.
struct Address {
  std::string host;
  std::uint16_t port = 0;

  static Address parse(std::string_view text);
  [[nodiscard]] std::string text() const;
};

// Throws as Address::parse does.
void check_address(std::string_view text);

}  // namespace xics
