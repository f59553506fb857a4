#pragma once

#include "storage/db/store.hpp"
#include "sync/protocol/claims.hpp"

namespace xics {

struct PeerStatus {
  NodeId node{};
  std::string name;
  bool hub = false;
  bool connected = false;
  std::string address;
  // When both ends last held the same.
  std::optional<Stamp> last_sync;
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
  // Revisions that one end still lacks.
  std::uint64_t waiting = 0;
  // Its time minus ours.
  Stamp clock_offset = 0;
  ClockTrust clock_trust = ClockTrust::unset;
};

struct SyncStatus {
  bool hub = false;
  Holdings holdings;
  // Those met since the start.
  std::vector<PeerStatus> peers;
  std::vector<Receipt> receipts;
  // Newest first.
  std::vector<Contact> contacts;
  std::set<NodeId> revoked;
  // Names whose key has been seen running on two boxes at once.
  std::set<std::string> twins;
  // For the driver to fill in: the addresses that it cannot reach, with the reason.
  std::map<std::string, std::string> unreachable{};
  // This node's own.
  Era era = 0;
  std::vector<Stall> stalls{};
};

// The sync protocol of one node, for all its links. It has no socket, clock or thread: tell it what happened, then
// drain next_action(), and call tick() by deadline(). One thread at a time.
class Engine {
 public:
  // Reads the store once, here. Afterwards it reaches the store only through action::Work.
  Engine(const Identity& identity, SyncSettings settings, Store& store, Now now);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  LinkId open(LinkOptions options, Now now);
  void received(LinkId link, std::string_view bytes, Now now);
  void lost(LinkId link, const std::string& reason, Now now);
  void close(LinkId link, const std::string& reason, Now now);
  // Every commit of the store, in order, and before the work that made it is reported finished.
  void committed(const Store::Commit& commit, Now now);
  // Revisions or files were dropped as damaged. In order with committed(). Begins a new era, and ends every link.
  void holdings_shrank(const Holdings& now_held, Now now);
  void finished(const std::function<void()>& done, Now now);
  void learn(const CarriedReceipts& receipts, Now now);
  void tick(Now now);
  // Closes every link. Go on until idle(), so that what has arrived is stored.
  void shut_down(Now now);

  std::optional<Action> next_action();
  [[nodiscard]] Instant deadline() const;
  [[nodiscard]] bool idle() const { return links_.empty() && works_ == 0; }

  // Since when a live link to that run of a node has been silent, if there is one.
  [[nodiscard]] std::optional<Instant> last_heard(NodeId node, std::optional<std::uint64_t> process = {}) const;
  std::vector<PeerStatus> peers(Now now);
  SyncStatus status(Now now);

 private:
  void advance(Now now);
  void settle();
  Link* find(LinkId id);
  [[nodiscard]] std::vector<Link*> compared_links() const;
  void met(Link& link);
  void answered_ping(Link& link);
  void retire(Link& link);
  std::vector<Stall> stalls();
  void reload_revocations();
  void read_references();
  void collect_receipts();
  void tell_receipts(const std::vector<Link*>& links);
  void save_receipts();
  [[nodiscard]] Instant receipt_interval() const;
  void refuse_if_revoked(Link& link);
  // `done` is told whether `run` returned without throwing.
  void start_work(std::function<void(Store&)> run, std::function<void(bool)> done);

  NodeState state_;
  ReceiptBook book_;
  Link::Observer observer_;
  Claims claims_;
  std::map<LinkId, std::unique_ptr<Link>> links_;
  std::uint64_t last_link_ = 0;
  std::size_t works_ = 0;
  bool stopping_ = false;
  Instant started_;
  // Our time minus our instant, and our trust in it, as the peers were last told.
  std::pair<Stamp, ClockTrust> told_clock_;

  std::set<NodeId> revoked_;
  std::set<std::string> twins_;
  // Links that have been pinged because a second one to the same key appeared.
  std::set<LinkId> challenged_;
  std::map<NodeId, PeerStatus> past_peers_;
  std::deque<Contact> contacts_;
  Instant receipts_due_ = never;
  std::uint64_t told_generation_ = 0;
  bool saving_ = false;
};

}  // namespace xics
