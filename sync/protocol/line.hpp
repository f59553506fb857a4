#pragma once

#include <deque>
#include <memory>
#include <utility>

#include "sync/protocol/frames.hpp"
#include "sync/protocol/reference_book.hpp"
#include "sync/protocol/stalls.hpp"
#include "sync/secure/compression.hpp"
#include "sync/secure/keys.hpp"

namespace xics {

struct SyncSettings {
  // The store's writer id for this run.
  std::uint64_t process = 0;
  bool hub = false;
  bool thin = false;
  // Given each message as it is made, on the thread that does the work.
  std::function<void(std::string_view zip)> trace{};
};

// What all of a node's links share.
struct NodeState {
  const Identity& identity;
  SyncSettings settings;
  Now now;
  Holdings holdings;
  std::deque<Action> actions{};
  // Set whenever something may have become free to ask for.
  bool claims_changed = false;
  // A link holds a copy while it compresses with a long history, so the count of copies bounds the memory for that.
  std::shared_ptr<bool> history_token = std::make_shared<bool>();
  // Large messages that are partly here, by sender and content. They outlive the link, so that it can resume them.
  std::map<std::pair<NodeId, std::uint64_t>, std::string> partial_messages{};
  std::map<NodeId, Obstacles> obstacles{};
  ReferenceBook references{};
};

// What the halves of a link see of it.
class Line {
 public:
  explicit Line(NodeState& state) : node{state} {}
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  virtual ~Line() = default;

  virtual void send(const ByteWriter& frame) = 0;
  // Returns the bytes that it took on the wire.
  virtual std::size_t send_measured(const ByteWriter& head, std::string_view payload) = 0;

  virtual void change_effort(Effort effort) = 0;

  // `run` happens on another thread, so it must own all that it uses. If it throws, the link ends instead of `done`.
  template <typename Run, typename Done>
  void work(Run run, Done done) {
    auto result = std::make_shared<std::optional<std::invoke_result_t<Run, Store&>>>();
    start_work([result, run = std::move(run)](Store& store) { *result = run(store); },
               [result, done = std::move(done)] { done(std::move(**result)); });
  }

  void peer_also_holds(const IdSet& ids) {
    peer_holds.add(ids);
    peer_holds_changed = true;
  }

  void held_up(Stall::Cause cause, Stall::Way way, const IdSet& ids, const std::string& detail = {}) {
    Obstacles& obstacles = node.obstacles[peer.id()];
    obstacles.review(node.holdings, peer_holds);
    obstacles.note(cause, way, ids, detail, node.now.instant);
  }

  NodeState& node;
  Certificate peer;
  // Never more than the peer really holds.
  Holdings peer_holds;
  bool peer_holds_changed = false;
  bool peer_has_eras = false;
  // In force when either end asks.
  bool thin = false;
  bool metered = false;
  bool progress = false;

 protected:
  virtual void start_work(std::function<void(Store&)> run, std::function<void()> done) = 0;
};

}  // namespace xics
