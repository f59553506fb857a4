#include "daemon/node/certificates/authority.hpp"

#include <openssl/ssl.h>

#include <algorithm>

#include "daemon/node/certificates/private_names.hpp"
#include "daemon/node/certificates/x509.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// From 2020 to 2100: the authorities must not depend on the clock of whatever machine enrols a box.
constexpr Stamp authorities_from = 1'577'836'800'000;
constexpr Stamp authorities_until = 4'102'444'800'000;
// Apple's devices refuse a server certificate that is valid for longer.
constexpr Stamp longest_validity = 825 * day_ms;
// Room for a tablet whose clock is behind the box's. The rest is for a box whose clock stood still in storage.
constexpr Stamp backdating = 60 * day_ms;
// Periods overlap by a month, so that none is about to end when it is the only one that fits.
constexpr Stamp period_length = longest_validity - 30 * day_ms;
constexpr Stamp renewal_age = 30 * day_ms;

Path authority_file(const Path& data_folder) { return data_folder / "https-authority.pem"; }

x509::Claim authority_claim(std::string name, x509::KeyPair key, int authorities_below) {
  return {std::move(name),
          std::move(key),
          authorities_from,
          authorities_until,
          {{"basicConstraints", fmt::format("critical,CA:TRUE,pathlen:{}", authorities_below)},
           {"keyUsage", "critical,keyCertSign,cRLSign"},
           {"extendedKeyUsage", "serverAuth"},
           {"nameConstraints", private_name_constraints()}}};
}

}  // namespace

void certify_for_https(const Fleet& fleet, NodeId node, const Path& data_folder) {
  // Every enrolment makes the fleet's certificate anew with the same name and key, so any copy of it will do.
  const x509::KeyPair fleet_key = x509::key_from_seed(fleet.subkey("xics https authority 1"));
  const std::string fleet_name = "xics fleet " + to_hex(view_of(fleet.public_key())).substr(0, 8);
  const x509::Cert root = x509::sign(authority_claim(fleet_name, fleet_key, 1), nullptr, fleet_key);
  const x509::KeyPair key = x509::key_from_seed(random_value<Hash>());
  const x509::Cert box =
      x509::sign(authority_claim("xics box " + to_hex(static_cast<std::uint64_t>(node)), key, 0), root, fleet_key);
  write_file(authority_file(data_folder), x509::to_pem(key) + x509::to_pem(box) + x509::to_pem(root));
}

struct BoxAuthority::Keys {
  x509::KeyPair authority_key;
  x509::Cert authority;
  x509::KeyPair server_key = x509::key_from_seed(random_value<Hash>());
  std::map<int, x509::Cert> by_period;
};

BoxAuthority::BoxAuthority(const Path& data_folder) : keys_{std::make_unique<Keys>()} {
  const Path file = authority_file(data_folder);
  const std::string pem = std::filesystem::exists(file) ? read_file(file) : "";
  const std::vector<x509::Cert> chain = x509::certificates_in(pem);
  keys_->authority_key = x509::key_in(pem);
  if (chain.size() != 2 || !keys_->authority_key ||
      X509_check_private_key(chain[0].get(), keys_->authority_key.get()) != 1)
    fail(Errc::invalid,
         "HTTPS needs {}, which is missing or damaged. Make it with: xics fleet certify --fleet FLEETFILE --data {}",
         file.string(), data_folder.string());
  keys_->authority = chain[0];
  fleet_certificate_ = x509::to_der(chain[1]);
}

BoxAuthority::~BoxAuthority() = default;

void BoxAuthority::issue(int period) {
  std::vector<std::string> names;
  for (const std::string& name : own_host_names()) names.push_back("DNS:" + name);
  for (const std::string& address : addresses_) names.push_back("IP:" + address);
  // Both ends count, so the last second is left off.
  const Stamp from = issued_ - backdating + period * period_length;
  keys_->by_period[period] = x509::sign({"xics server",
                                         keys_->server_key,
                                         from,
                                         from + longest_validity - second_ms,
                                         {{"basicConstraints", "critical,CA:FALSE"},
                                          {"keyUsage", "critical,digitalSignature"},
                                          {"extendedKeyUsage", "serverAuth"},
                                          {"subjectAltName", joined(names, ",")}}},
                                        keys_->authority, keys_->authority_key);
}

int BoxAuthority::present(SSL* connection, const std::string& local_address, const std::string& client, Stamp now) {
  const bool unnamed = is_private_address(local_address) &&
                       std::find(addresses_.begin(), addresses_.end(), local_address) == addresses_.end();
  const bool time_has_moved = std::abs(now - issued_) > renewal_age;
  if (time_has_moved) search_.forget();
  if (unnamed || time_has_moved) {
    addresses_ = own_addresses();
    std::erase_if(addresses_, [](const std::string& address) { return !is_private_address(address); });
    keys_->by_period.clear();
    issued_ = now;
  }
  const int period = search_.period_for(client, DateSearch::Clock::now());
  if (!keys_->by_period.contains(period)) issue(period);
  x509::require(SSL_use_certificate(connection, keys_->by_period.at(period).get()) == 1 &&
                    SSL_use_PrivateKey(connection, keys_->server_key.get()) == 1 &&
                    SSL_add1_chain_cert(connection, keys_->authority.get()) == 1,
                "offer the server certificate");
  return period;
}

}  // namespace xics
