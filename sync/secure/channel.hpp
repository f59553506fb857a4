#pragma once

#include <functional>

#include "sync/secure/compression.hpp"
#include "sync/secure/noise.hpp"

namespace xics {

constexpr std::uint8_t protocol_version = 1;

// Turns a byte stream into frames between two members of one fleet: greeting, Noise handshake, then compressed and
// encrypted records. It touches no socket. Every fault throws an Error, after which only take_output() is of use.
class Channel {
 public:
  // `hello` is asked for at the moment that it is sent, inside the handshake. The identity must outlive the channel.
  Channel(const Identity& identity, noise::Role role, std::function<std::string()> hello);

  void receive(std::string_view bytes);
  // Valid until the next call.
  std::optional<std::string_view> next_frame();

  [[nodiscard]] bool established() const { return transport_.has_value(); }
  // Once established.
  [[nodiscard]] const Certificate& peer() const { return peer_; }
  [[nodiscard]] const std::string& peer_hello() const { return peer_hello_; }

  // The frame is `head` and then `tail`.
  void send(std::string_view head, std::string_view tail = {});
  // Makes all that was sent ready for the wire, and returns how many bytes that added.
  std::size_t flush();
  std::string take_output();
  void change_effort(Effort effort);

 private:
  bool read_greeting();
  std::optional<std::string_view> next_record();
  void write_record(std::string_view bytes);
  void continue_handshake(std::string_view message);
  std::string introduction() const;
  void accept_introduction(std::string_view payload);
  [[nodiscard]] std::string knock(const Key& ephemeral) const;

  const Identity& identity_;
  noise::Role role_;
  std::function<std::string()> hello_;
  noise::Handshake handshake_;
  std::optional<noise::Handshake::Transport> transport_;
  Certificate peer_;
  std::string peer_hello_;

  bool greeted_ = false;
  std::string input_;
  std::size_t input_read_ = 0;
  std::string output_;

  // Made once the peer has proved itself, so that a stranger's connection costs little memory.
  std::optional<Compressor> compressor_;
  std::optional<Decompressor> decompressor_;
  bool unflushed_ = false;
  std::string compressed_out_;
  std::string compressed_in_;
  std::string frame_;
  bool frame_delivered_ = false;
};

}  // namespace xics
