#include "daemon/node/address.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

Address Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const auto port = colon == std::string_view::npos ? std::nullopt : parse_integer(text.substr(colon + 1));
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const auto is_plain = [](char c) { return c > ' ' && c < 0x7F && c != '/'; };
  if (!port || *port < 0 || *port > UINT16_MAX || host.empty() || !std::all_of(host.begin(), host.end(), is_plain) ||
      (!bracketed && host.find(':') != std::string_view::npos))
    fail(Errc::invalid, "{} is not an address such as 127.0.0.1:7420, hub.example:7420 or [::1]:7420", shown(text));
  return {std::string{host}, static_cast<std::uint16_t>(*port)};
}

std::string Address::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

void check_address(std::string_view text) { Address::parse(text); }

}  // namespace xics
