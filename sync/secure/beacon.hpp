#pragma once

#include "sync/secure/keys.hpp"

namespace xics {

// What a node announces on a mesh. To anyone outside the fleet, each one is fresh random bytes of the same length.
struct Beacon {
  NodeId node{};
  std::uint64_t process = 0;
  std::uint16_t port = 0;

  [[nodiscard]] std::string seal(const Identity& identity) const;
  static std::optional<Beacon> open(const Identity& identity, std::string_view datagram);
};

}  // namespace xics
