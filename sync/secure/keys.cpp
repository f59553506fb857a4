#include "sync/secure/keys.hpp"

#include <sodium.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr int key_file_version = 1;
constexpr std::string_view member_purpose = "xics member 1";
constexpr std::string_view revocation_purpose = "xics revocation 1";

std::string with_purpose(std::string_view purpose, std::string_view message) {
  return ByteWriter{}.text(purpose).raw(message).take();
}

std::string claim_of(const Certificate& certificate) {
  return ByteWriter{}.text(certificate.name).fixed(certificate.key).take();
}

std::string claim_of(const Revocation& revocation) {
  return ByteWriter{}.fixed(revocation.node).text(revocation.name).take();
}

template <typename Bytes>
Bytes hex_member(const Json& json, std::string_view key) {
  const auto bytes = from_hex(text_or_empty(json, key));
  if (!bytes || bytes->size() != sizeof(Bytes)) fail(Errc::invalid, "the key file is damaged at \"{}\"", key);
  return ByteReader{*bytes}.fixed<Bytes>();
}

Json parse_key_file(std::string_view text, std::string_view format) {
  // The parser's own message could quote the key.
  Json json = Json::parse(text.substr(0, 4'000'000), nullptr, false);
  if (text_or_empty(json, "format") != format) fail(Errc::invalid, "this is not an {} file", format);
  if (const Json* version = member(json, "version"); version == nullptr || *version != key_file_version)
    fail(Errc::newer_version, "this {} file is from a newer xics. Upgrade this program", format);
  return json;
}

}  // namespace

SigningKey::SigningKey(const Key& seed) { crypto_sign_seed_keypair(public_.data(), secret_.data(), seed.data()); }

Key SigningKey::seed() const {
  Key seed;
  crypto_sign_ed25519_sk_to_seed(seed.data(), secret_.data());
  return seed;
}

Key SigningKey::exchange_secret() const {
  Key secret;
  crypto_sign_ed25519_sk_to_curve25519(secret.data(), secret_.data());
  return secret;
}

Signature SigningKey::sign(std::string_view purpose, std::string_view message) const {
  const std::string whole = with_purpose(purpose, message);
  Signature signature;
  crypto_sign_detached(signature.data(), nullptr, unsigned_data(whole), whole.size(), secret_.data());
  return signature;
}

bool is_signed(const Key& signer, std::string_view purpose, std::string_view message, const Signature& signature) {
  const std::string whole = with_purpose(purpose, message);
  return crypto_sign_verify_detached(signature.data(), unsigned_data(whole), whole.size(), signer.data()) == 0;
}

std::optional<Key> exchange_key_of(const Key& signing_public_key) {
  Key key;
  if (crypto_sign_ed25519_pk_to_curve25519(key.data(), signing_public_key.data()) != 0) return std::nullopt;
  return key;
}

bool Certificate::is_from(const Key& fleet) const {
  return is_signed(fleet, member_purpose, claim_of(*this), signature);
}

Certificate Certificate::read_from(ByteReader& in) { return {in.utf8(), in.fixed<Key>(), in.fixed<Signature>()}; }

bool Revocation::is_from(const Key& fleet) const {
  return is_signed(fleet, revocation_purpose, claim_of(*this), signature);
}

std::string Revocation::to_text() const {
  return to_base64(claim_of(*this) + std::string{view_of(signature)}, Base64::url);
}

std::optional<Revocation> Revocation::from_text(std::string_view text) {
  const std::string bytes = from_base64(text, Base64::url).value_or("");
  try {
    ByteReader in{bytes};
    return Revocation{in.fixed<NodeId>(), in.utf8(), in.fixed<Signature>()};
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::string Identity::to_file() const {
  return json_text({{"format", "xics node key"},
                    {"version", key_file_version},
                    {"name", name()},
                    {"seed", to_hex(view_of(key.seed()))},
                    {"signature", to_hex(view_of(certificate.signature))},
                    {"fleet", to_hex(view_of(fleet))},
                    {"fleet_secret", to_hex(view_of(fleet_secret))}},
                   2) +
         '\n';
}

Identity Identity::from_file(std::string_view text) {
  const Json json = parse_key_file(text, "xics node key");
  const SigningKey key{hex_member<Key>(json, "seed")};
  Identity identity{key,
                    {text_or_empty(json, "name"), key.public_key(), hex_member<Signature>(json, "signature")},
                    hex_member<Key>(json, "fleet"),
                    hex_member<Key>(json, "fleet_secret")};
  if (!identity.certificate.is_from(identity.fleet))
    fail(Errc::invalid, "the key file has been altered: the fleet's signature fails");
  return identity;
}

Identity Fleet::enrol(const std::string& name, const Key& node_seed) {
  check_name(name, "a node's name");
  const SigningKey node{node_seed};
  Certificate certificate{name, node.public_key()};
  certificate.signature = key_.sign(member_purpose, claim_of(certificate));
  roster_.push_back({name, certificate.id()});
  return {node, certificate, public_key(), hash_of("xics fleet secret 1", view_of(key_.seed()))};
}

Revocation Fleet::revoke(NodeId node, const std::string& name) const {
  Revocation revocation{node, name};
  revocation.signature = key_.sign(revocation_purpose, claim_of(revocation));
  return revocation;
}

std::string Fleet::to_file() const {
  Json nodes = Json::array();
  for (const Member& each : roster_) nodes.push_back({{"name", each.name}, {"id", to_hex(each.id)}});
  return json_text({{"format", "xics fleet key"},
                    {"version", key_file_version},
                    {"seed", to_hex(view_of(key_.seed()))},
                    {"nodes", nodes}},
                   2) +
         '\n';
}

Fleet Fleet::from_file(std::string_view text) {
  const Json json = parse_key_file(text, "xics fleet key");
  Fleet fleet{hex_member<Key>(json, "seed")};
  if (const Json* nodes = member(json, "nodes"))
    for (const Json& each : *nodes)
      if (const auto id = node_id_from_hex(text_or_empty(each, "id")))
        fleet.roster_.push_back({text_or_empty(each, "name"), *id});
  return fleet;
}

std::optional<NodeId> node_id_from_hex(std::string_view text) {
  auto bytes = from_hex(text);
  if (!bytes || bytes->size() != sizeof(NodeId)) return std::nullopt;
  std::reverse(bytes->begin(), bytes->end());
  return ByteReader{*bytes}.fixed<NodeId>();
}

}  // namespace xics
