#include "daemon/node/node.hpp"

#include <algorithm>

#include "storage/base/build_info.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/corrected_times.hpp"
#include "storage/edit/definitions.hpp"
#include "storage/edit/guessed_places.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

Stamp offset_of_zone(std::string_view zone) {
  const auto midnight = parse_rfc3339("1970-01-01T00:00:00" + std::string{zone});
  if (!midnight) fail(Errc::invalid, R"(must be an offset from UTC, such as "+09:00")");
  return -*midnight;
}

constexpr Setting peer_setting{
    "peer", Setting::Kind::list, {"HOST:PORT", "A node to dial, whenever it can be reached", &check_address}};
constexpr Setting metered_peer_setting{
    "metered-peer",
    Setting::Kind::list,
    {"HOST:PORT", "The same, but carry only records and thumbnails", &check_address}};
constexpr Setting hub_setting{"hub", Setting::Kind::flag, {"", "This node is where edits should end up"}};
constexpr Setting zone_setting{"zone", Setting::Kind::text, {}, [](std::string_view zone) { offset_of_zone(zone); }};

constexpr std::string_view clock_meta = "clock";
// A line for each: the address, then " metered" if it is.
constexpr std::string_view peers_meta = "peers";

NodeClock::Start clock_start(Store& store, const Machine& machine) {
  Snapshot snapshot = store.read();
  return {machine.built, parse_integer(snapshot.meta(last_write_setting).value_or("")).value_or(0), machine.boot_id,
          snapshot.meta(clock_meta).value_or("")};
}

Now now_by(NodeClock& clock) {
  const NodeClock::Reading reading = clock.read();
  return {{}, reading.time, reading.trust};
}

}  // namespace

SettingList node_settings() { return {&peer_setting, &metered_peer_setting, &hub_setting, &zone_setting}; }

Stamp zone_offset_in(const Settings& settings) { return offset_of_zone(settings.text(zone_setting, "+09:00")); }

Machine Machine::this_one() {
  // A day earlier, since a clock that was set to the wrong zone is still no clock from 1970.
  return {&read_system_clock, read_boot_id(), parse_time(build_date(), 0).value_or(0) - day_ms};
}

Node::Node(DataFolder data, File lock, Settings given, const Machine& machine)
    : folder{std::move(data)},
      lock_{std::move(lock)},
      settings{std::move(given)},
      hub{settings.flag(hub_setting)},
      zone_offset{zone_offset_in(settings)},
      identity{folder.identity()},
      store{{folder.path(), {random_value<std::uint64_t>(), identity.id(), identity.name()}, machine.sync_to_disk}},
      clock{clock_start(store, machine), machine.clock},
      accounts{store, identity} {
  store.take_time_from([this]() -> std::optional<Stamp> {
    const NodeClock::Reading reading = clock.read();
    return reading.trust >= ClockTrust::borrowed ? std::optional{reading.time} : std::nullopt;
  });
  make_folder(folder.temp_folder());
  for (const auto& left_over : std::filesystem::directory_iterator{folder.temp_folder()})
    std::filesystem::remove_all(left_over);

  const auto add = [&](std::string_view address, bool metered, bool configured) {
    const std::string text = Address::parse(address).text();
    std::erase_if(peers_, [&](const PeerAddress& peer) { return peer.address == text; });
    peers_.push_back({text, metered, configured});
  };
  const std::string added = store.read().meta(peers_meta).value_or("");
  for (const std::string_view line : split(added, '\n'))
    if (!line.empty()) add(line.substr(0, line.find(' ')), line.ends_with(" metered"), false);
  for (const std::string& address : settings.list(peer_setting)) add(address, false, true);
  for (const std::string& address : settings.list(metered_peer_setting)) add(address, true, true);
}

void Node::save_clock() {
  const auto state = clock.take_unsaved();
  if (!state) return;
  store.write([&](Transaction& transaction) {
    transaction.set_meta(clock_meta, *state);
    // Once the time has been put right, a write made under the wrong one is nothing to check a clock against.
    if (const NodeClock::Reading reading = clock.read(); reading.fault == NodeClock::Fault::none)
      transaction.set_meta(last_write_setting, std::to_string(reading.time));
  });
}

void Node::correct_times(std::optional<Stamp> step) {
  if (const auto now = step ? store.sound_time() : std::nullopt) correct_own_times(store, identity.id(), *step, *now);
}

Node::Due Node::committed(const Changes& changes) {
  if (changes.own_edit_time) clock.wrote(*changes.own_edit_time);
  return {std::ranges::any_of(changes.layers, [](const auto& each) { return each.first.id == record_layer::incident; }),
          std::any_of(changes.added.begin(), changes.added.end(),
                      [&](const auto& each) { return each.first.process != store.process(); })};
}

void Node::reconcile() {
  restore_personal_flags(store);
  newest_lists.show();
  settle_guesses(store);
}

SyncStatus Node::sync_status() {
  if (network != nullptr) return network->status();
  Snapshot snapshot = store.read();
  SyncStatus status;
  status.hub = hub;
  status.holdings = store.holdings();
  SavedReceipts saved = load_receipts_from(store, identity);
  status.era = era_after(saved.own_era, trusted_time(now_by(clock)), store.process());
  status.receipts = std::move(saved.receipts);
  status.revoked = revoked_nodes(snapshot, identity.fleet);
  return status;
}

void Node::learn(const CarriedReceipts& receipts) {
  if (network != nullptr) return network->learn(receipts);
  ReceiptBook book{identity.id(), store.process(), load_receipts_from(store, identity), now_by(clock)};
  book.learn(receipts, store.holdings(), now_by(clock));
  save_receipts_in(store, identity, book.take_unsaved());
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
    transaction.set_meta(peers_meta, lines);
    const std::lock_guard lock{peers_mutex_};
    peers_ = changed;
  });
  if (network != nullptr) network->reload_peers();
}

void Node::check_running() const {
  if (stopping) fail(Errc::unavailable, "the node is shutting down. Nothing changed");
}

}  // namespace xics
