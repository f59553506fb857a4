#include "daemon/serve/proxies.hpp"

#include <algorithm>
#include <boost/asio/ip/address.hpp>

#include "daemon/http/request.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

namespace ip = boost::asio::ip;

// An IPv4 address becomes ::ffff:a.b.c.d, which is how a socket that listens on both families gives it. Empty for text
// that is no address.
std::string address_bits(std::string_view text) {
  boost::system::error_code error;
  const ip::address address = ip::make_address(std::string{text}, error);
  if (error) return {};
  const ip::address_v6 wide = address.is_v4() ? ip::make_address_v6(ip::v4_mapped, address.to_v4()) : address.to_v6();
  std::string bits;
  for (const unsigned char byte : wide.to_bytes()) bits += fmt::format("{:08b}", byte);
  return bits;
}

std::string network_prefix(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::string bits = address_bits(text.substr(0, slash));
  const std::int64_t width = text.find(':') == std::string_view::npos ? 32 : 128;
  const std::int64_t length =
      slash == std::string_view::npos ? width : parse_integer(text.substr(slash + 1)).value_or(0);
  // A length of 0 would let every client choose its own address.
  if (bits.empty() || length < 1 || length > width)
    fail(Errc::invalid, "{} is not a proxy's address or network, such as 127.0.0.1, ::1 or 10.1.0.0/16", shown(text));
  return bits.substr(0, static_cast<std::size_t>(128 - width + length));
}

// Some proxies add the client's port, which would make each connection a new client.
std::string_view without_port(std::string_view hop) {
  if (hop.starts_with('[')) return hop.substr(1, hop.find(']') - 1);
  return std::ranges::count(hop, ':') == 1 ? hop.substr(0, hop.find(':')) : hop;
}

std::string first_value(const std::string& header) {
  return std::string{trimmed(std::string_view{header}.substr(0, header.find(',')))};
}

}  // namespace

void check_proxy(std::string_view text) { network_prefix(text); }

TrustedProxies::TrustedProxies(const std::vector<std::string>& networks) {
  for (const std::string& network : networks) prefixes_.push_back(network_prefix(network));
}

bool TrustedProxies::has(const std::string& address) const {
  const std::string bits = address_bits(address);
  return std::ranges::any_of(prefixes_, [&](const std::string& prefix) { return bits.starts_with(prefix); });
}

void TrustedProxies::unwrap(Request& request) const {
  if (prefixes_.empty() || !has(request.client)) return;
  if (const std::string scheme = first_value(request.header("x-forwarded-proto")); !scheme.empty())
    request.secure = ascii_lower(scheme) == "https";
  if (const std::string host = first_value(request.header("x-forwarded-host")); !host.empty())
    request.headers["host"] = host;
  // Each proxy adds the address that it heard from. What stands before the last stranger is that stranger's own word.
  const std::string chain = request.header("x-forwarded-for");
  const auto hops = split(chain, ',');
  for (auto hop = hops.rbegin(); hop != hops.rend() && has(request.client); ++hop) {
    const std::string_view address = without_port(trimmed(*hop));
    if (address_bits(address).empty()) break;
    request.client = address;
  }
}

}  // namespace xics
