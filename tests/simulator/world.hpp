#pragma once

#include "sync/bundle/bundle.hpp"
#include "sync/protocol/backoff.hpp"
#include "sync/protocol/engine.hpp"
#include "tests/support/box.hpp"
#include "tests/support/random.hpp"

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

  TestBox box;
  SyncSettings settings;
  Stamp skew = 0;
  // Null while the node is off.
  std::unique_ptr<Engine> engine;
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
  // As by pulling the plug: peers are told nothing.
  void stop(SimNode& node);
  void start(SimNode& node);
  // The box, with its clock set to the node's time, for the test to edit.
  TestBox& at(SimNode& node);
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
  // Of all that has happened, to show that a seed replays.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

  Random random;
  std::deque<SimNode> nodes;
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
  void drain(SimNode& node);
  void carry(SimNode& from, LinkId link, std::string_view bytes);
  void hang_up(SimNode& from, LinkId link);
  void dial_again(const std::shared_ptr<Dialling>& dialling);

  Instant now_{};
  std::multimap<Instant, std::function<void()>> events_;
  std::uint64_t fingerprint_ = 0;
};

}  // namespace xics::test
