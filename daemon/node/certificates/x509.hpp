#pragma once

#include <openssl/x509.h>

#include <memory>
#include <vector>

#include "storage/base/hash.hpp"
#include "storage/base/time.hpp"

// The little of OpenSSL that making certificates needs. Every failure throws an Error.
namespace xics::x509 {

using KeyPair = std::shared_ptr<EVP_PKEY>;
using Cert = std::shared_ptr<X509>;

// Throws with OpenSSL's reason unless `succeeded`.
void require(bool succeeded, std::string_view action);

// P-256, the one curve that every browser takes. The same seed always gives the same key.
KeyPair key_from_seed(const Hash& seed);

struct Claim {
  std::string common_name;
  KeyPair key;
  Stamp not_before = 0;
  Stamp not_after = 0;
  // By name and value, in the words of OpenSSL's configuration files.
  std::vector<std::pair<std::string, std::string>> extensions;
};
// A null `issuer` makes it self-signed.
Cert sign(const Claim& claim, const Cert& issuer, const KeyPair& issuer_key);

std::string to_pem(const Cert& certificate);
std::string to_pem(const KeyPair& key);
std::string to_der(const Cert& certificate);
// Each skips blocks of other kinds. The key is null when there is none.
std::vector<Cert> certificates_in(std::string_view pem);
KeyPair key_in(std::string_view pem);

}  // namespace xics::x509
