#include "sync/secure/beacon.hpp"

#include <sodium.h>

namespace xics {
namespace {

constexpr std::uint8_t beacon_version = 1;
constexpr std::size_t beacon_plain_size = 1 + sizeof(NodeId) + sizeof(std::uint64_t) + sizeof(std::uint16_t);

}  // namespace

std::string Beacon::seal(const Identity& identity) const {
  const std::string plain = ByteWriter{}.byte(beacon_version).fixed(node).fixed(process).fixed(port).take();
  const std::string nonce = random_bytes(crypto_secretbox_NONCEBYTES);
  std::string sealed(plain.size() + crypto_secretbox_MACBYTES, '\0');
  crypto_secretbox_easy(writable_data(sealed), unsigned_data(plain), plain.size(), unsigned_data(nonce),
                        identity.fleet_subkey("beacon").data());
  return nonce + sealed;
}

// A later version may add to the end, so its number is not checked.
std::optional<Beacon> Beacon::open(const Identity& identity, std::string_view datagram) {
  if (datagram.size() < crypto_secretbox_NONCEBYTES + crypto_secretbox_MACBYTES + beacon_plain_size)
    return std::nullopt;
  const std::string_view sealed = datagram.substr(crypto_secretbox_NONCEBYTES);
  std::string plain(sealed.size() - crypto_secretbox_MACBYTES, '\0');
  if (crypto_secretbox_open_easy(writable_data(plain), unsigned_data(sealed), sealed.size(), unsigned_data(datagram),
                                 identity.fleet_subkey("beacon").data()) != 0)
    return std::nullopt;
  ByteReader in{std::string_view{plain}.substr(1)};
  return Beacon{in.fixed<NodeId>(), in.fixed<std::uint64_t>(), in.fixed<std::uint16_t>()};
}

}  // namespace xics
