#include "daemon/node/node.hpp"

#include <algorithm>

#include "daemon/node/build_info.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

constexpr std::string_view clock_setting = "clock";
// A line for each: the address, then " metered" if it is.
constexpr std::string_view peers_setting = "peers";

NodeClock::Start clock_start(Store& store) {
  Snapshot snapshot = store.read();
  // A day earlier, since a clock that was set to the wrong zone is still no clock from 1970.
  return {parse_time(build_date(), 0).value_or(0) - day_ms,
          parse_integer(snapshot.meta(last_write_setting).value_or("")).value_or(0), read_boot_id(),
          snapshot.meta(clock_setting).value_or("")};
}

}  // namespace

Node::Node(DataFolder data, File lock, Config settings)
    : folder{std::move(data)},
      lock_{std::move(lock)},
      config{std::move(settings)},
      identity{folder.identity()},
      store{{folder.path(), {random_value<std::uint64_t>(), identity.id(), identity.name()}}},
      clock{clock_start(store), &read_system_clock},
      accounts{store, identity} {
  make_folder(folder.temp_folder());
  for (const auto& left_over : std::filesystem::directory_iterator{folder.temp_folder()})
    std::filesystem::remove_all(left_over);

  const auto add = [&](std::string_view address, bool metered, bool configured) {
    const std::string text = Address::parse(address).text();
    std::erase_if(peers_, [&](const PeerAddress& peer) { return peer.address == text; });
    peers_.push_back({text, metered, configured});
  };
  const std::string added = store.read().meta(peers_setting).value_or("");
  for (const std::string_view line : split(added, '\n'))
    if (!line.empty()) add(line.substr(0, line.find(' ')), line.ends_with(" metered"), false);
  for (const std::string& address : config.peers) add(address, false, true);
  for (const std::string& address : config.metered_peers) add(address, true, true);
}

void Node::save_clock() {
  const auto state = clock.take_unsaved();
  if (!state) return;
  store.write([&](Transaction& transaction) {
    transaction.set_meta(clock_setting, *state);
    // Once the time has been put right, a write made under the wrong one is nothing to check a clock against.
    if (const NodeClock::Reading reading = clock.read(); reading.fault == NodeClock::Fault::none)
      transaction.set_meta(last_write_setting, std::to_string(reading.time));
  });
}

SyncStatus Node::sync_status() {
  if (network != nullptr) return network->status();
  Snapshot snapshot = store.read();
  SyncStatus status;
  status.hub = config.hub;
  status.holdings = store.holdings();
  status.receipts = snapshot.load_receipts();
  status.revoked = revoked_nodes(snapshot, identity.fleet);
  return status;
}

void Node::learn(const CarriedReceipts& receipts) {
  if (network != nullptr) return network->learn(receipts);
  ReceiptBook book{identity.id(), store.read().load_receipts()};
  book.learn(receipts, store.holdings());
  save_receipts_in(store, book.take_unsaved());
}

std::vector<PeerAddress> Node::peer_addresses() {
  const std::lock_guard lock{peers_mutex_};
  return peers_;
}

void Node::add_peer(const PeerAddress& peer) {
  const std::string address = Address::parse(peer.address).text();
  change_peers(address, PeerAddress{address, peer.metered});
}

void Node::remove_peer(const std::string& address) { change_peers(Address::parse(address).text(), std::nullopt); }

void Node::change_peers(const std::string& address, const std::optional<PeerAddress>& replacement) {
  std::vector<PeerAddress> changed;
  // Inside the transaction, so that two changes cannot both start from the same list.
  store.write([&](Transaction& transaction) {
    changed = peer_addresses();
    if (std::erase_if(changed, [&](const PeerAddress& peer) { return peer.address == address; }) == 0 && !replacement)
      fail(Errc::not_found, "this node does not dial {}", address);
    if (replacement) changed.push_back(*replacement);
    std::string lines;
    for (const PeerAddress& peer : changed)
      if (!peer.configured) lines += peer.address + (peer.metered ? " metered\n" : "\n");
    transaction.set_meta(peers_setting, lines);
    const std::lock_guard lock{peers_mutex_};
    peers_ = changed;
  });
  if (network != nullptr) network->reload_peers();
}

void Node::check_running() const {
  if (stopping) fail(Errc::unavailable, "the node is shutting down. Nothing changed");
}

}  // namespace xics
