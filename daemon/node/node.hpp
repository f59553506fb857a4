#pragma once

#include <atomic>

#include "daemon/node/accounts.hpp"
#include "daemon/node/address.hpp"
#include "daemon/node/clock.hpp"
#include "daemon/node/data_folder.hpp"
#include "daemon/node/events.hpp"
#include "daemon/node/part.hpp"
#include "daemon/node/settings.hpp"
#include "storage/incidents/late_edits.hpp"
#include "storage/lists/newest.hpp"
#include "storage/view/views.hpp"
#include "sync/protocol/engine.hpp"

namespace xics {

// The running daemon's links, as a request handler sees them. Calls wait for the I/O thread, so never make them on it.
class Network {
 public:
  virtual ~Network() = default;
  virtual SyncStatus status() = 0;
  virtual void learn(const CarriedReceipts& receipts) = 0;
  // Dials what Node::peer_addresses() now lists, and nothing else.
  virtual void reload_peers() = 0;
};

struct PeerAddress {
  std::string address;
  bool metered = false;
  // From a flag or xics.toml, and so back at the next start even if it is removed.
  bool configured = false;
};

SettingList node_settings();
Stamp zone_offset_in(const Settings& settings);

// What a node takes from the computer that it runs on. The simulator brings its own.
struct Machine {
  std::function<SystemClock()> clock;
  std::string boot_id;
  // No clock that shows an earlier time can be right.
  Stamp built = 0;
  bool sync_to_disk = true;

  static Machine this_one();
};

// One node, opened by the daemon or by a command when no daemon runs. Safe on any thread.
class Node {
 public:
  // `lock` is from DataFolder::try_lock.
  Node(DataFolder data, File lock, Settings given, const Machine& machine = Machine::this_one());

  [[nodiscard]] Actor actor(const User& user) { return {user.name, clock.now()}; }
  // Writes down a change of the clock's offset, if there has been one.
  void save_clock();
  // With what NodeClock::take_correction gave. Gives this node's edits from the future their true times.
  void correct_times(std::optional<Stamp> step);

  struct Due {
    bool noting_incidents;
    bool reconciling;
  };
  // Call it on each commit. It writes nothing: the caller then does what is due, on another thread.
  Due committed(const Changes& changes);

  // See LateEdits::note_incidents.
  void note_incidents() { late_edits.note_incidents(identity.id(), actor(User::administrator())); }

  // Writes what follows from revisions that other boxes made apart: the newest list's values, and personal flags.
  void reconcile();

  SyncStatus sync_status();
  void learn(const CarriedReceipts& receipts);

  std::vector<PeerAddress> peer_addresses();
  void add_peer(const PeerAddress& peer);
  void remove_peer(const std::string& address);

  // Throws once the daemon has been told to stop, so that long work ends and is undone.
  void check_running() const;

  const DataFolder folder;

 private:
  // Declared before the store, so that it is released after it.
  File lock_;

 public:
  const Settings settings;
  const bool hub;
  // What a time with no zone means.
  const Stamp zone_offset;
  const Identity identity;
  Store store;
  NodeClock clock;
  Accounts accounts;
  Events events;
  Views views{store};
  LateEdits late_edits{store};
  NewestLists newest_lists{store};
  // Set by the daemon before it takes requests.
  Network* network = nullptr;
  std::map<std::string, std::string> addresses;
  std::atomic<bool> stopping = false;

 private:
  void change_peers(const std::string& address, const std::optional<PeerAddress>& replacement);
  std::mutex peers_mutex_;
  std::vector<PeerAddress> peers_;

 public:
  // Added before the node is shared. Last, since they refer to the rest.
  std::vector<std::unique_ptr<Part>> parts;
};

}  // namespace xics
