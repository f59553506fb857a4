#include "daemon/node/certificates/private_names.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <memory>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

struct Subnet {
  const char* address;
  const char* mask;
};
constexpr std::array<Subnet, 7> private_networks{{{"10.0.0.0", "255.0.0.0"},
                                                  {"172.16.0.0", "255.240.0.0"},
                                                  {"192.168.0.0", "255.255.0.0"},
                                                  {"169.254.0.0", "255.255.0.0"},
                                                  {"127.0.0.0", "255.0.0.0"},
                                                  {"fc00::", "fe00::"},
                                                  {"::1", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff"}}};
constexpr std::array<std::string_view, 2> private_domains{"local", "internal"};

// Four or sixteen bytes; none when it is no address.
std::string address_bytes(const char* text) {
  std::string bytes(sizeof(in6_addr), '\0');
  if (inet_pton(AF_INET, text, bytes.data()) == 1) return bytes.substr(0, sizeof(in_addr));
  return inet_pton(AF_INET6, text, bytes.data()) == 1 ? bytes : "";
}

}  // namespace

std::string private_name_constraints() {
  std::string text = "critical";
  for (const std::string_view domain : private_domains) text += fmt::format(",permitted;DNS:{}", domain);
  for (const Subnet& network : private_networks)
    text += fmt::format(",permitted;IP:{}/{}", network.address, network.mask);
  // A kind of name with no constraint at all would be free.
  return text + ",permitted;email:invalid,permitted;URI:invalid";
}

bool is_private_address(const std::string& address) {
  const std::string bytes = address_bytes(address.c_str());
  return std::any_of(private_networks.begin(), private_networks.end(), [&](const Subnet& network) {
    std::string masked = address_bytes(network.mask);
    if (masked.size() != bytes.size()) return false;
    for (std::size_t i = 0; i < masked.size(); ++i) masked[i] = static_cast<char>(masked[i] & bytes[i]);
    return masked == address_bytes(network.address);
  });
}

std::vector<std::string> own_addresses() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) fail_with_errno("list the network addresses");
  const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> owner{first, &freeifaddrs};
  std::vector<std::string> found;
  for (const int family : {AF_INET, AF_INET6})
    for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
      if (each->ifa_addr == nullptr || each->ifa_addr->sa_family != family || (each->ifa_flags & IFF_UP) == 0) continue;
      const void* address = &reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr;
      if (family == AF_INET6) address = &reinterpret_cast<const sockaddr_in6*>(each->ifa_addr)->sin6_addr;
      std::array<char, INET6_ADDRSTRLEN> text{};
      // No browser can open a link-local IPv6 address.
      if (inet_ntop(family, address, text.data(), text.size()) != nullptr &&
          !std::string_view{text.data()}.starts_with("fe80:"))
        found.emplace_back(text.data());
    }
  return found;
}

std::vector<std::string> reachable_hosts(const std::string& host) {
  std::vector<std::string> hosts = host == "0.0.0.0" || host == "::" ? own_addresses() : std::vector{host};
  std::erase_if(hosts, [&](const std::string& each) {
    const bool is_ipv6 = each.find(':') != std::string::npos;
    return each.starts_with("127.") || each == "::1" || !is_private_address(each) || (is_ipv6 && host == "0.0.0.0");
  });
  return hosts;
}

std::optional<std::string> hotspot_name() {
  if (if_nametoindex("xics0") == 0) return std::nullopt;
  return "xics.internal";
}

std::vector<std::string> own_host_names() {
  std::array<char, 256> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  const std::string_view full_name{buffer.data()};
  const std::string host = ascii_lower(full_name.substr(0, full_name.find('.')));
  const bool usable = !host.empty() && host != "xics" &&
                      host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") == std::string::npos;
  std::vector<std::string> names;
  for (const std::string_view domain : private_domains) {
    names.push_back(fmt::format("xics.{}", domain));
    if (usable) names.push_back(fmt::format("{}.{}", host, domain));
  }
  return names;
}

}  // namespace xics
