#include "sync/secure/noise.hpp"

#include <sodium.h>

#include "storage/base/error.hpp"

namespace xics::noise {
namespace {

constexpr std::string_view protocol_name = "Noise_XX_25519_ChaChaPoly_SHA256";
static_assert(protocol_name.size() == sizeof(Hash), "a name of the hash's length is the first hash as it stands");

Hash hmac(const Hash& key, std::string_view bytes) {
  Hash mac;
  crypto_auth_hmacsha256(mac.data(), unsigned_data(bytes), bytes.size(), key.data());
  return mac;
}

std::pair<Hash, Hash> hkdf(const Hash& chaining_key, std::string_view input) {
  const Hash extracted = hmac(chaining_key, input);
  const Hash first = hmac(extracted, "\x01");
  return {first, hmac(extracted, std::string{view_of(first)} + '\x02')};
}

Key public_half(const Key& secret) {
  Key key;
  crypto_scalarmult_base(key.data(), secret.data());
  return key;
}

}  // namespace

ByteArray<12> Cipher::next_nonce() {
  ByteArray<12> nonce{};
  std::memcpy(nonce.data() + 4, &count_, sizeof count_);
  ++count_;
  return nonce;
}

std::string Cipher::encrypt(std::string_view plain, std::string_view associated) {
  if (!key_) return std::string{plain};
  std::string sealed(plain.size() + tag_size, '\0');
  crypto_aead_chacha20poly1305_ietf_encrypt(writable_data(sealed), nullptr, unsigned_data(plain), plain.size(),
                                            unsigned_data(associated), associated.size(), nullptr, next_nonce().data(),
                                            key_->data());
  return sealed;
}

std::string Cipher::decrypt(std::string_view sealed, std::string_view associated) {
  if (!key_) return std::string{sealed};
  std::string plain(sealed.size() - std::min(sealed.size(), tag_size), '\0');
  if (crypto_aead_chacha20poly1305_ietf_decrypt(writable_data(plain), nullptr, nullptr, unsigned_data(sealed),
                                                sealed.size(), unsigned_data(associated), associated.size(),
                                                next_nonce().data(), key_->data()) != 0)
    fail(Errc::invalid, "bytes were altered on the way");
  return plain;
}

Handshake::Handshake(Role role, std::string_view prologue, const Key& static_secret, const Key& ephemeral_secret)
    : role_{role},
      static_secret_{static_secret},
      ephemeral_secret_{ephemeral_secret},
      ephemeral_public_{public_half(ephemeral_secret)} {
  chaining_key_ = hash_ = ByteReader{protocol_name}.fixed<Hash>();
  mix_hash(prologue);
}

void Handshake::mix_hash(std::string_view bytes) { hash_ = sha256_of(std::string{view_of(hash_)}.append(bytes)); }

void Handshake::mix_exchange(const Key& secret, const Key& remote) {
  Key shared;
  if (crypto_scalarmult(shared.data(), secret.data(), remote.data()) != 0)
    fail(Errc::invalid, "the peer's key is not usable");
  const auto [chaining_key, key] = hkdf(chaining_key_, view_of(shared));
  chaining_key_ = chaining_key;
  cipher_ = Cipher{key};
}

std::string Handshake::seal(std::string_view plain) {
  std::string sealed = cipher_.encrypt(plain, view_of(hash_));
  mix_hash(sealed);
  return sealed;
}

std::string Handshake::unseal(std::string_view sealed) {
  std::string plain = cipher_.decrypt(sealed, view_of(hash_));
  mix_hash(sealed);
  return plain;
}

// -> e    <- e, ee, s, es    -> s, se
std::string Handshake::write(std::string_view payload) {
  std::string message;
  if (step_ < 2) {
    message = view_of(ephemeral_public_);
    mix_hash(message);
  }
  if (step_ == 1) mix_exchange(ephemeral_secret_, remote_ephemeral_);
  if (step_ > 0) {
    message += seal(view_of(public_half(static_secret_)));
    mix_exchange(static_secret_, remote_ephemeral_);
  }
  ++step_;
  return message + seal(payload);
}

std::string Handshake::read(std::string_view message) {
  ByteReader in{message};
  if (step_ < 2) {
    remote_ephemeral_ = in.fixed<Key>();
    mix_hash(view_of(remote_ephemeral_));
  }
  if (step_ == 1) mix_exchange(ephemeral_secret_, remote_ephemeral_);
  if (step_ > 0) {
    remote_static_ = ByteReader{unseal(in.raw(sizeof(Key) + tag_size))}.fixed<Key>();
    mix_exchange(ephemeral_secret_, remote_static_);
  }
  ++step_;
  return unseal(in.rest());
}

Handshake::Transport Handshake::split() const {
  const auto [first, second] = hkdf(chaining_key_, {});
  if (role_ == Role::initiator) return {Cipher{first}, Cipher{second}};
  return {Cipher{second}, Cipher{first}};
}

}  // namespace xics::noise
