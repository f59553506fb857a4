#include "daemon/node/status.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/notices.hpp"
#include "storage/base/build_info.hpp"
#include "storage/incidents/incidents.hpp"

namespace xics {
namespace {

Json time_or_null(std::optional<Stamp> time) { return time ? Json(format_stamp(*time)) : Json{}; }

Json replication_totals(const Holdings& own, const SyncStatus& sync) {
  IdSet only_here = own.ids({});
  IdSet not_at_hub = only_here;
  std::optional<Stamp> last_hub_contact;
  for (const Receipt& receipt : sync.receipts) {
    // What only a lost box holds besides is not safe.
    if (sync.revoked.contains(receipt.node)) continue;
    only_here = receipt.holds.lacking(only_here);
    if (!receipt.hub) continue;
    not_at_hub = receipt.holds.lacking(not_at_hub);
    last_hub_contact = std::max(last_hub_contact, receipt.last_contact);
  }
  if (sync.hub) not_at_hub = {};
  const std::uint64_t attachments = own.count(Track::attachments);
  return {{"edits",
           {{"total", own.count(Track::edits) + attachments},
            {"only_here", only_here.revisions().count()},
            {"not_at_hub", not_at_hub.revisions().count()}}},
          {"attachments",
           {{"total", attachments},
            {"only_here", only_here.on(Track::originals).count()},
            {"not_at_hub", not_at_hub.on(Track::originals).count()},
            {"awaited", attachments - own.count(Track::originals)}}},
          {"last_hub_contact", time_or_null(last_hub_contact)}};
}

Json nodes_json(const Holdings& own, const SyncStatus& sync) {
  Json nodes = Json::array();
  for (const Receipt& receipt : sync.receipts)
    nodes.push_back({{"name", receipt.name},
                     {"id", to_hex(receipt.node)},
                     {"hub", receipt.hub},
                     {"revoked", sync.revoked.contains(receipt.node)},
                     {"lacks", own.minus(receipt.holds).revisions().count()},
                     {"last_contact", time_or_null(receipt.last_contact)}});
  return nodes;
}

Json contacts_json(const std::vector<Contact>& contacts) {
  Json all = Json::array();
  for (const Contact& contact : contacts)
    all.push_back({{"peer", contact.node ? Json(contact.peer) : Json{}},
                   {"address", contact.address},
                   {"started", format_stamp(contact.started)},
                   {"ended", format_stamp(contact.ended)},
                   {"outcome", name_of(contact.outcome)},
                   {"reason", contact.reason},
                   {"bytes_sent", contact.bytes_sent},
                   {"bytes_received", contact.bytes_received}});
  return all;
}

}  // namespace

Json to_json(const std::vector<PeerStatus>& peers) {
  Json all = Json::array();
  for (const PeerStatus& peer : peers)
    all.push_back({{"name", peer.name},
                   {"id", to_hex(peer.node)},
                   {"connected", peer.connected},
                   {"hub", peer.hub},
                   {"address", peer.address},
                   {"last_sync", time_or_null(peer.last_sync)},
                   {"bytes_sent", peer.bytes_sent},
                   {"bytes_received", peer.bytes_received},
                   {"clock_offset_ms", peer.clock_offset},
                   {"waiting", peer.waiting}});
  return all;
}

Json replication_of(const IdSet& ids, const SyncStatus& sync) {
  std::size_t nodes = 0;
  bool at_hub = sync.hub && sync.holdings.lacking(ids).empty();
  for (const Receipt& receipt : sync.receipts)
    if (!sync.revoked.contains(receipt.node) && receipt.holds.lacking(ids).empty()) {
      ++nodes;
      at_hub = at_hub || receipt.hub;
    }
  return {{"state", at_hub ? "hub" : nodes > 0 ? "nodes" : "local"}, {"nodes", nodes}};
}

Json status_of(Node& node) {
  const SyncStatus sync = node.sync_status();
  const Holdings own = node.store.holdings();
  const NodeClock::Reading clock = node.clock.read();
  const Holdings::Digest digest = own.revisions_digest();
  const std::uint64_t free_bytes = free_disk_bytes(node.folder.path());

  Snapshot snapshot = node.store.read();
  Json layers = Json::array();
  for (const LayerSummary& each : snapshot.layers())
    if (each.layer.mode != Mode::fleet)
      layers.push_back({{"mode", name_of(each.layer.mode)}, {"id", each.layer.id}, {"count", each.features}});

  Json incidents = Json::array();
  for (const Mode mode : {Mode::live, Mode::drill})
    for (const Incident& each : open_incidents(snapshot, mode))
      incidents.push_back({{"mode", name_of(mode)},
                           {"id", each.id().text()},
                           {"name", each.name},
                           {"opened_at", format_stamp(each.opened)}});

  Json notices = notices_of(node, sync, clock, free_bytes);
  Json warnings = Json::array();
  for (const Json& notice : notices) warnings.push_back(notice["text"]);
  Json status{{"name", node.identity.name()},
              {"id", to_hex(node.identity.id())},
              {"version", program_version()},
              {"hub", node.hub},
              {"running", node.network != nullptr},
              {"addresses", node.addresses},
              {"digest", to_hex(digest.high) + to_hex(digest.low)},
              {"revisions", own.count(Track::edits) + own.count(Track::attachments)},
              {"conflicts", snapshot.count_features_in_conflict()},
              {"time", format_stamp(clock.time)},
              {"clock", {{"source", clock.source()}, {"offset_ms", clock.offset}}},
              {"disk", {{"free_bytes", free_bytes}}},
              {"layers", std::move(layers)},
              {"incidents", std::move(incidents)},
              {"replication", replication_totals(own, sync)},
              {"peers", to_json(sync.peers)},
              {"unreachable", sync.unreachable},
              {"nodes", nodes_json(own, sync)},
              {"contacts", contacts_json(sync.contacts)},
              {"warnings", std::move(warnings)},
              {"notices", std::move(notices)}};
  for (const auto& part : node.parts) part->add_status(status);
  return status;
}

}  // namespace xics
