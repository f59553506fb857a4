#pragma once

#include "sync/protocol/comparison.hpp"
#include "sync/protocol/era_talk.hpp"
#include "sync/protocol/gossip.hpp"
#include "sync/protocol/inbox.hpp"
#include "sync/protocol/liveness.hpp"
#include "sync/protocol/requests.hpp"
#include "sync/protocol/sender.hpp"
#include "sync/secure/channel.hpp"

namespace xics {

// One contact with one peer, from the handshake to the last stored message. Only the Engine uses it.
class Link final : public Line {
 public:
  // What a link tells the engine at the moment that it happens.
  struct Observer {
    // The peer has proved who it is, and nothing has been exchanged yet. It may close the link.
    std::function<void(Link&)> met;
    std::function<void(Link&)> answered_ping;
  };
  Link(NodeState& state, ReceiptBook& book, const Observer& observer, LinkId id, LinkOptions options);

  void receive(std::string_view bytes);
  void committed(const IdSet& added);
  void tick();
  // Starts whatever can be done now, and hands the output to the driver.
  void pump();

  enum class Cause : std::uint8_t { ordinary, fault, refusal };
  // Tells the peer why, if it can.
  void close(const std::string& reason, Cause cause);
  // The connection is already gone.
  void lose(const std::string& reason);
  void ping();
  void probe();

  [[nodiscard]] LinkId id() const { return id_; }
  [[nodiscard]] const LinkOptions& options() const { return options_; }
  [[nodiscard]] const Hello& hello() const { return hello_; }
  [[nodiscard]] bool is_open() const { return !closed_; }
  [[nodiscard]] bool is_live() const { return met_ && !closed_; }
  [[nodiscard]] bool is_compared() const { return compared_; }
  // Closed, with nothing left to store.
  [[nodiscard]] bool is_over() const { return closed_ && works_ == 0 && inbox.empty(); }
  // Each end holds all that this link could bring it.
  [[nodiscard]] bool in_step() const;
  [[nodiscard]] Instant deadline() const;
  [[nodiscard]] Instant last_heard() const { return liveness_.last_heard(); }
  [[nodiscard]] Instant age() const { return node.now.instant - greeted_at_; }
  [[nodiscard]] std::optional<Stamp> last_sync() const { return is_live() && in_step() ? node.now.time : last_sync_; }
  // The peer's time now, by what it last said.
  [[nodiscard]] ClockReport peer_clock() const;
  [[nodiscard]] Contact contact() const;
  [[nodiscard]] std::uint64_t bytes_sent() const { return contact_.bytes_sent; }
  [[nodiscard]] std::uint64_t bytes_received() const { return contact_.bytes_received; }
  [[nodiscard]] Receipt receipt() const {
    return {peer.id(), peer.name, hello_.hub, node.now.time, peer_holds, eras_.peer_era()};
  }

  void send(const ByteWriter& frame) override;
  std::size_t send_measured(const ByteWriter& head, std::string_view payload) override;

  void change_effort(Effort effort) override { channel_.change_effort(effort); }

  ReferenceTalk references{*this};
  Sender sender{*this, references};
  Requests requests{*this};
  Inbox inbox{*this, requests, references};
  Gossip gossip;

 private:
  void start_work(std::function<void(Store&)> run, std::function<void()> done) override;
  std::string say_hello();
  void begin();
  void handle(std::string_view bytes);
  void handle_transfer(FrameType type, ByteReader& in);
  void compare(std::string_view body);
  void finish_comparison(const Holdings& theirs);
  void end(const std::string& reason, Cause cause);
  void flush();

  EraTalk eras_;
  const Observer& observer_;
  LinkId id_;
  LinkOptions options_;
  Liveness liveness_;
  // As they were when our hello was sent.
  Holdings greeted_with_;
  Instant greeted_at_;
  Channel channel_;
  Hello hello_;
  Instant clock_heard_at_{};
  std::optional<Comparison> comparison_;
  bool met_ = false;
  bool compared_ = false;
  bool closed_ = false;
  bool was_in_step_ = false;
  Cause cause_ = Cause::ordinary;
  std::size_t works_ = 0;
  std::optional<Stamp> last_sync_;
  Contact contact_;
};

}  // namespace xics
