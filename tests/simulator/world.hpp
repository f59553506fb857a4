#pragma once

#include "sync/bundle/bundle.hpp"
#include "sync/protocol/backoff.hpp"
#include "sync/protocol/engine.hpp"
#include "tests/simulator/released/box.hpp"
#include "tests/support/box.hpp"
#include "tests/support/random.hpp"

namespace xics {
class Node;
}

// Real engines on real stores, with simulated wires and virtual time. One seed gives one run.
namespace xics::test {

using namespace std::chrono_literals;

struct WireOptions {
  Instant latency = 2ms;
  // Each way.
  std::int64_t bytes_per_second = 10'000'000;
  // Per cent of segments that are lost and sent again, holding up those behind them.
  std::size_t loss = 0;
  // The connection breaks once it has carried this much, both ways together.
  std::uint64_t cut_after = UINT64_MAX;
  // Such a cut tells neither end.
  bool cut_silently = false;
  bool mesh = false;
  bool metered = false;
  // The most that arrives at once. 0 is by the wire's speed.
  std::size_t segment = 0;
};

struct SimNode;

struct Wire {
  struct End {
    SimNode* node;
    std::uint64_t run;
    LinkId link;
    // When what this end has sent will all have left it, and have arrived.
    Instant sending_until{};
    Instant arrived_by{};
  };
  WireOptions options;
  std::array<End, 2> ends;
  std::uint64_t carried = 0;
  std::uint64_t segments = 0;
  bool broken = false;
  // Told when the dialler's contact is over.
  std::function<void(const Contact&)> ended{};
};

struct SimNode {
  SimNode(const std::string& name, std::uint64_t process, std::uint8_t fleet) : box{name, process, fleet} {}

  // `bare` is an engine and a store, with a clock that it never doubts. `whole` is a Node, tended as by the daemon.
  enum class Kind { bare, whole, released };
  [[nodiscard]] bool is_on() const { return engine || released; }
  [[nodiscard]] const std::string& name() const { return box.identity.name(); }
  [[nodiscard]] Holdings holdings();

  Kind kind = Kind::bare;
  // Of a released one, only the key and the folder are used.
  TestBox box;
  SyncSettings settings;
  // Of its system clock.
  Stamp skew = 0;
  // These three are null while the node is off.
  Node* whole = nullptr;
  std::unique_ptr<Engine> engine;
  std::unique_ptr<ReleasedBox> released;
  // Goes up at each start and stop, so that what was due to an earlier run is dropped.
  std::uint64_t run = 0;
  Instant timer = never;
  std::map<LinkId, std::pair<std::shared_ptr<Wire>, std::size_t>> wires;
  std::vector<Contact> contacts;
  std::uint64_t bytes_received = 0;
};

class World {
 public:
  explicit World(std::uint64_t seed) : random{seed} {}
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World() { events_.clear(); }

  SimNode& add(const std::string& name, SyncSettings settings = {}, std::uint8_t fleet = 1);
  SimNode& add_whole(const std::string& name, SyncSettings settings, Stamp skew);
  // It is not among `nodes`, and can only be linked, stopped and started.
  SimNode& add_released();
  std::vector<SimNode*> everyone();
  // As by pulling the plug: peers are told nothing.
  void stop(SimNode& node);
  void start(SimNode& node);
  // The box, with its clock set to the node's time, for the test to edit.
  TestBox& at(SimNode& node);
  // What the daemon does every two seconds: it compares clocks, and corrects its edits' times.
  void review_clock(SimNode& node);
  // Lets a released box act on what has been done to it.
  void drain(SimNode& node);
  SyncStatus status(SimNode& node);
  void learn(SimNode& node, const CarriedReceipts& receipts);
  // Of everything, with the node's receipts, era and time.
  PackRequest pack_request(SimNode& node);
  void holdings_shrank(SimNode& node, const Holdings& now_held);

  std::shared_ptr<Wire> connect(SimNode& dialler, SimNode& listener, WireOptions options = {});
  void cut(Wire& wire, bool silently);
  // Redials as the daemon does, until `*result` is cleared. Adds what each wire carried to `carried`.
  std::shared_ptr<bool> keep_dialling(SimNode& dialler, SimNode& listener, WireOptions options = {});

  void after(Instant delay, std::function<void()> event);
  void run_for(Instant span);
  // False if `limit` passes first.
  bool run_until(const std::function<bool()>& done, Instant limit);
  // Whether all that are on hold the same revisions and files.
  bool agreed();

  [[nodiscard]] Instant now() const { return now_; }
  [[nodiscard]] Stamp true_time() const { return quake + now_.count(); }
  // Of all that has happened, to show that a seed replays.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

  Random random;
  std::deque<SimNode> nodes;
  std::optional<SimNode> released;
  std::uint64_t carried = 0;
  // The longest that the store takes over a piece of work.
  Instant slowest_work = 2ms;
  // Told of each contact that ends, with the far end of its wire.
  std::function<void(SimNode&, const Wire::End&, const Contact&)> contact_ended;

 private:
  struct Dialling;
  Now now_of(const SimNode& node) const;
  // Runs `event` on the node's engine unless it has been restarted by then.
  void tell(SimNode& node, std::uint64_t run, Instant delay, std::function<void(Engine&, Now)> event);
  // The same for a node of any kind.
  void on_run(SimNode& node, std::uint64_t run, Instant delay, std::function<void()> event);
  void open_whole(SimNode& node);
  void follow_commit(SimNode& node, const Changes& changes);
  void drain_engine(SimNode& node);
  void drain_released(SimNode& node);
  void end_contact(SimNode& node, LinkId link, const Contact& contact);
  LinkId open_link(SimNode& node, const LinkOptions& options);
  void lose_link(const Wire::End& end, const std::string& reason);
  [[nodiscard]] ReleasedBox::Time released_time() const { return {now_.count(), true_time()}; }
  void carry(SimNode& from, LinkId link, std::string_view bytes);
  void hang_up(SimNode& from, LinkId link);
  void dial_again(const std::shared_ptr<Dialling>& dialling);

  Instant now_{};
  std::multimap<Instant, std::function<void()>> events_;
  std::uint64_t fingerprint_ = 0;
};

}  // namespace xics::test
