#pragma once

#include <optional>
#include <string>
#include <vector>

// The names and addresses that exist only on a local network, which are all that the fleet's authority may vouch for.
namespace xics {

// As OpenSSL's nameConstraints extension.
std::string private_name_constraints();

bool is_private_address(const std::string& address);

// Of the interfaces that are up, loopback too. IPv4 first.
std::vector<std::string> own_addresses();

// Those at which a tablet could reach a socket that is bound to `host`.
std::vector<std::string> reachable_hosts(const std::string& host);

// The name that every box answers to on its hotspot, or none while xics-hotspot is not running here.
std::optional<std::string> hotspot_name();

// xics.local, xics.internal, and this machine's name in both of those domains.
std::vector<std::string> own_host_names();

}  // namespace xics
