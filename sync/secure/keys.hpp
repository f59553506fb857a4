#pragma once

#include <vector>

#include "storage/base/hash.hpp"
#include "storage/model/ids.hpp"

// Who belongs to a fleet. Nothing here depends on a clock. See docs/operator/security.md.
namespace xics {

using Key = ByteArray<32>;
using Signature = ByteArray<64>;

// Ed25519. `purpose` is signed with the message, so that a signature made for one use fails in every other.
class SigningKey {
 public:
  explicit SigningKey(const Key& seed);
  [[nodiscard]] Key seed() const;
  [[nodiscard]] const Key& public_key() const { return public_; }
  // The X25519 secret that goes with exchange_key_of(public_key()).
  [[nodiscard]] Key exchange_secret() const;
  [[nodiscard]] Signature sign(std::string_view purpose, std::string_view message) const;

 private:
  Key public_{};
  ByteArray<64> secret_{};
};

bool is_signed(const Key& signer, std::string_view purpose, std::string_view message, const Signature& signature);
std::optional<Key> exchange_key_of(const Key& signing_public_key);

// The fleet's word that a key has a name.
struct Certificate {
  std::string name;
  Key key{};
  Signature signature{};

  [[nodiscard]] NodeId id() const { return ByteReader{view_of(key)}.fixed<NodeId>(); }
  [[nodiscard]] bool is_from(const Key& fleet) const;
  void write_to(ByteWriter& out) const { out.text(name).fixed(key).fixed(signature); }
  static Certificate read_from(ByteReader& in);
};

// The fleet's word that a node is no longer a member.
struct Revocation {
  NodeId node{};
  std::string name;
  Signature signature{};

  [[nodiscard]] bool is_from(const Key& fleet) const;
  [[nodiscard]] std::string to_text() const;
  static std::optional<Revocation> from_text(std::string_view text);
};

// What a box holds.
struct Identity {
  SigningKey key;
  Certificate certificate;
  Key fleet{};
  // Shared by all members. It hides beacons and bundles from outsiders, but admits nobody.
  Key fleet_secret{};

  [[nodiscard]] NodeId id() const { return certificate.id(); }
  [[nodiscard]] const std::string& name() const { return certificate.name; }
  [[nodiscard]] Key fleet_subkey(std::string_view purpose) const { return hash_of(purpose, view_of(fleet_secret)); }
  [[nodiscard]] Key node_subkey(std::string_view purpose) const { return hash_of(purpose, view_of(key.seed())); }

  [[nodiscard]] std::string to_file() const;
  static Identity from_file(std::string_view text);
};

// What is kept off the boxes.
class Fleet {
 public:
  struct Member {
    std::string name;
    NodeId id;
  };

  explicit Fleet(const Key& seed) : key_{seed} {}
  [[nodiscard]] const Key& public_key() const { return key_.public_key(); }
  // A secret that no box can work out.
  [[nodiscard]] Key subkey(std::string_view purpose) const { return hash_of(purpose, view_of(key_.seed())); }
  // Those enrolled through this copy of the file, so that a lost box can be named even if no other has met it.
  [[nodiscard]] const std::vector<Member>& roster() const { return roster_; }

  Identity enrol(const std::string& name, const Key& node_seed);
  [[nodiscard]] Revocation revoke(NodeId node, const std::string& name) const;

  [[nodiscard]] std::string to_file() const;
  static Fleet from_file(std::string_view text);

 private:
  SigningKey key_;
  std::vector<Member> roster_;
};

std::optional<NodeId> node_id_from_hex(std::string_view text);

}  // namespace xics
