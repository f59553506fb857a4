#pragma once

#include "sync/secure/keys.hpp"

// Noise_XX_25519_ChaChaPoly_SHA256, as revision 34 of the Noise specification defines it.
namespace xics::noise {

constexpr std::size_t tag_size = 16;
constexpr std::size_t largest_message = 65'535;

class Cipher {
 public:
  Cipher() = default;
  explicit Cipher(const Key& key) : key_{key} {}

  // Without a key, both pass the bytes through.
  std::string encrypt(std::string_view plain, std::string_view associated = {});
  // Throws Errc::invalid when the bytes were altered.
  std::string decrypt(std::string_view sealed, std::string_view associated = {});

 private:
  ByteArray<12> next_nonce();
  std::optional<Key> key_;
  std::uint64_t count_ = 0;
};

enum class Role : bool { responder, initiator };

// The sides take turns with write() and read(), the initiator first, for three messages.
class Handshake {
 public:
  Handshake(Role role, std::string_view prologue, const Key& static_secret, const Key& ephemeral_secret);

  std::string write(std::string_view payload);
  // Returns the payload.
  std::string read(std::string_view message);

  [[nodiscard]] int messages_done() const { return step_; }
  [[nodiscard]] const Key& own_ephemeral() const { return ephemeral_public_; }
  [[nodiscard]] const Key& remote_ephemeral() const { return remote_ephemeral_; }
  [[nodiscard]] const Key& remote_static() const { return remote_static_; }
  [[nodiscard]] const Hash& hash() const { return hash_; }

  struct Transport {
    Cipher sending;
    Cipher receiving;
  };
  [[nodiscard]] Transport split() const;

 private:
  void mix_hash(std::string_view bytes);
  void mix_exchange(const Key& secret, const Key& remote);
  std::string seal(std::string_view plain);
  std::string unseal(std::string_view sealed);

  Role role_;
  int step_ = 0;
  Key static_secret_, ephemeral_secret_, ephemeral_public_;
  Key remote_static_{}, remote_ephemeral_{};
  Hash chaining_key_{}, hash_{};
  Cipher cipher_;
};

}  // namespace xics::noise
