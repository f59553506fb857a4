#include "sync/secure/channel.hpp"

#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

constexpr std::string_view greeting_magic = "XICS";
constexpr std::size_t largest_handshake_message = 2048;

std::string greeting() { return ByteWriter{}.raw(greeting_magic).byte(protocol_version).take(); }

}  // namespace

Channel::Channel(const Identity& identity, noise::Role role, std::function<std::string()> hello)
    : identity_{identity},
      role_{role},
      hello_{std::move(hello)},
      handshake_{role, greeting() + std::string{view_of(identity.fleet)}, identity.key.exchange_secret(),
                 random_value<Key>()} {
  if (role != noise::Role::initiator) return;
  output_ = greeting();
  write_record(handshake_.write(knock(handshake_.own_ephemeral())));
}

// XX would show the responder's name to anyone who asks, so the first message must prove knowledge of the fleet's
// secret.
std::string Channel::knock(const Key& ephemeral) const {
  return std::string{
      view_of(hash_of(view_of(ephemeral), view_of(identity_.fleet_subkey("knock")))).substr(0, noise::tag_size)};
}

void Channel::write_record(std::string_view bytes) {
  output_ += static_cast<char>(bytes.size() >> 8);
  output_ += static_cast<char>(bytes.size() & 0xFF);
  output_ += bytes;
}

bool Channel::read_greeting() {
  if (!greeting_magic.starts_with(std::string_view{input_}.substr(0, greeting_magic.size())))
    fail(Errc::invalid, "the other end is not an xics node");
  if (input_.size() <= greeting_magic.size()) return false;
  if (role_ == noise::Role::responder) output_ = greeting();
  const auto version = static_cast<std::uint8_t>(input_[greeting_magic.size()]);
  if (version != protocol_version)
    fail(Errc::newer_version, "the peer speaks protocol version {} and this node {}; upgrade the older one", version,
         protocol_version);
  input_read_ = greeting_magic.size() + 1;
  return greeted_ = true;
}

std::optional<std::string_view> Channel::next_record() {
  const std::string_view rest = std::string_view{input_}.substr(input_read_);
  if (rest.size() < 2) return std::nullopt;
  const std::size_t size = std::size_t{static_cast<std::uint8_t>(rest[0])} << 8 | static_cast<std::uint8_t>(rest[1]);
  if (!established() && size > largest_handshake_message) fail(Errc::invalid, "the handshake is malformed");
  if (rest.size() < 2 + size) return std::nullopt;
  input_read_ += 2 + size;
  return rest.substr(2, size);
}

std::string Channel::introduction() const {
  ByteWriter out;
  identity_.certificate.write_to(out);
  return out.raw(hello_()).take();
}

void Channel::accept_introduction(std::string_view payload) {
  ByteReader in{payload};
  Certificate peer = Certificate::read_from(in);
  if (!peer.is_from(identity_.fleet) || exchange_key_of(peer.key) != handshake_.remote_static())
    fail(Errc::forbidden, "the peer's key was not signed by this fleet");
  peer_ = std::move(peer);
  peer_hello_ = in.rest();
}

void Channel::continue_handshake(std::string_view message) {
  // An empty record is the responder's way of saying no.
  if (message.empty() && handshake_.messages_done() == 1) fail(Errc::forbidden, "the peer belongs to another fleet");
  const std::string payload = handshake_.read(message);
  if (handshake_.messages_done() > 1) {
    accept_introduction(payload);
  } else if (!secrets_equal(payload, knock(handshake_.remote_ephemeral()))) {
    write_record({});
    fail(Errc::forbidden, "the peer belongs to another fleet");
  }
  if (handshake_.messages_done() < 3) write_record(handshake_.write(introduction()));
  if (handshake_.messages_done() < 3) return;
  transport_ = handshake_.split();
  compressor_.emplace();
  decompressor_.emplace();
}

void Channel::receive(std::string_view bytes) {
  input_.erase(0, std::exchange(input_read_, 0));
  input_ += bytes;
  if (!greeted_ && !read_greeting()) return;
  while (!established()) {
    const auto record = next_record();
    if (!record) return;
    continue_handshake(*record);
  }
}

std::optional<std::string_view> Channel::next_frame() {
  if (!established()) return std::nullopt;
  if (std::exchange(frame_delivered_, false)) std::string{}.swap(frame_);
  for (;;) {
    std::string_view compressed = compressed_in_;
    bool whole = decompressor_->fill(compressed, frame_, sizeof(std::uint32_t));
    if (whole) {
      const auto size = ByteReader{frame_}.fixed<std::uint32_t>();
      if (size == 0 || size > limits::frame_bytes) fail(Errc::invalid, "a frame claims {} bytes", size);
      frame_.reserve(sizeof size + size);
      whole = decompressor_->fill(compressed, frame_, sizeof size + size);
    }
    compressed_in_.erase(0, compressed_in_.size() - compressed.size());
    if (whole) {
      frame_delivered_ = true;
      return std::string_view{frame_}.substr(sizeof(std::uint32_t));
    }
    const auto record = next_record();
    if (!record) return std::nullopt;
    compressed_in_ += transport_->receiving.decrypt(*record);
  }
}

void Channel::send(std::string_view head, std::string_view tail) {
  ByteWriter start;
  start.fixed(static_cast<std::uint32_t>(head.size() + tail.size())).raw(head);
  compressor_->add(start.bytes(), Compressor::Flush::no, compressed_out_);
  compressor_->add(tail, Compressor::Flush::no, compressed_out_);
  unflushed_ = true;
}

void Channel::change_effort(Effort effort) {
  compressor_->change_effort(effort, compressed_out_);
  unflushed_ = true;
}

std::size_t Channel::flush() {
  // A record is of no use until all of it has arrived, so a slow link needs them short.
  constexpr std::size_t record_bytes = 16 * limits::kib;
  static_assert(record_bytes + noise::tag_size <= noise::largest_message);
  if (!std::exchange(unflushed_, false)) return 0;
  compressor_->add({}, Compressor::Flush::yes, compressed_out_);
  const std::size_t before = output_.size();
  for (std::size_t at = 0; at < compressed_out_.size(); at += record_bytes)
    write_record(transport_->sending.encrypt(std::string_view{compressed_out_}.substr(at, record_bytes)));
  std::string{}.swap(compressed_out_);
  return output_.size() - before;
}

std::string Channel::take_output() {
  flush();
  return std::exchange(output_, {});
}

}  // namespace xics
