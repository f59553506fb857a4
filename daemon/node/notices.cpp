#include "daemon/node/notices.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/reference_status.hpp"
#include "daemon/node/rot_notices.hpp"
#include "daemon/node/stall_notices.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/layer_json.hpp"
#include "sync/message/set_aside.hpp"

namespace xics {
namespace {

void add_clock_notices(Json& notices, const SyncStatus& sync, const NodeClock::Reading& clock) {
  constexpr Stamp worth_telling = minute_ms;
  constexpr std::string_view remedy = "It will take the time from a sound peer, or set it with `xics time set`";
  if (clock.fault == NodeClock::Fault::unset)
    add_notice(
        notices, "clock_unset",
        fmt::format("This box's clock is not set: it shows {}. {}", format_date(clock.time - clock.offset), remedy));
  if (clock.fault == NodeClock::Fault::behind)
    add_notice(notices, "clock_behind",
               fmt::format("This box's clock shows a time before its own last edit. {}", remedy));
  if (clock.fault == NodeClock::Fault::ahead)
    add_notice(notices, "clock_ahead",
               fmt::format("This box's clock shows {}, which is probably years ahead. Set it with `xics time set`",
                           format_date(clock.time)));
  const bool borrowed = clock.trust == ClockTrust::borrowed && std::abs(clock.offset) >= worth_telling;
  if (borrowed && clock.lender == NodeClock::Lender::tablets)
    add_notice(notices, clock.disputed ? "clock_tablets_differ" : "clock_from_tablets",
               fmt::format("This box's own clock is wrong, so it uses the time of its tablets{}. Check it, and if it "
                           "is wrong set it with `xics time set`",
                           clock.disputed ? ", which disagree" : ""));
  if (borrowed && clock.lender == NodeClock::Lender::peer)
    add_notice(notices, "clock_borrowed",
               fmt::format("This box's own clock is wrong by {}, so it uses the time that it took from a peer",
                           format_span(clock.offset)),
               {{"offset_ms", clock.offset}});
  for (const PeerStatus& peer : sync.peers)
    if (peer.connected && std::abs(peer.clock_offset) >= worth_telling)
      add_notice(notices, "clock_skew",
                 fmt::format("The clock of {} is {} {} this box's. Of two edits made apart, the wrong one may win; "
                             "both stay listed as a conflict",
                             peer.name, format_span(peer.clock_offset), peer.clock_offset > 0 ? "ahead of" : "behind"),
                 {{"peer", peer.name}, {"offset_ms", peer.clock_offset}});
}

void add_definition_notices(Json& notices, const Catalogue& catalogue) {
  for (const Layer* layer : catalogue.all())
    for (const Field& field : layer->fields) {
      std::vector<std::string> types;
      types.reserve(field.disputed_types.size());
      for (const FieldType type : field.disputed_types) types.emplace_back(name_of(type));
      if (!types.empty())
        add_notice(notices, "field_types",
                   fmt::format("The field {} of {} was made as {} on boxes that were apart. It takes the values of "
                               "each. Choose one type with `xics layer define`",
                               shown(field.name), layer->id, joined(types, " and as ")),
                   {{"layer", layer->id}, {"field", field.name}, {"types", types}});
    }
}

// Only the latest word about each address counts, and not for ever.
void add_refusal_notices(Json& notices, const SyncStatus& sync, Stamp now) {
  std::set<std::string> seen;
  for (const PeerStatus& peer : sync.peers)
    if (peer.connected) seen.insert(peer.address);
  for (const Contact& contact : sync.contacts) {
    const std::string address =
        contact.dialled ? contact.address : contact.address.substr(0, contact.address.rfind(':'));
    if (!seen.insert(address).second || !contact.refused || now - contact.ended > 10 * minute_ms) continue;
    const std::string who = contact.node ? contact.peer : address;
    add_notice(notices, "refused", fmt::format("No sync with {}: {}", who, contact.reason), {{"peer", who}});
  }
}

}  // namespace

void add_notice(Json& notices, const char* code, const std::string& text, const Json& particulars) {
  Json notice{{"code", code}, {"text", text}};
  notice.update(particulars);
  notices.push_back(std::move(notice));
}

void add_notice(Json& notices, const char* code, const std::string& text) {
  add_notice(notices, code, text, Json::object());
}

Json notices_of(Node& node, const SyncStatus& sync, const NodeClock::Reading& clock, std::uint64_t free_bytes) {
  Json notices = Json::array();
  if (sync.revoked.contains(node.identity.id()))
    add_notice(notices, "revoked",
               "This box has been revoked, so other nodes refuse it. Enrol it again with a new key");
  for (const std::string& name : sync.twins)
    add_notice(notices, "twin",
               fmt::format("The key of {} is on two boxes: its SD card seems to have been cloned. No edit is lost, but "
                           "enrol one of them with a key of its own",
                           name),
               {{"peer", name}});
  if (const std::size_t count = count_set_aside(node.folder.path()); count > 0)
    add_notice(notices, "set_aside",
               fmt::format("{} from peers could not be applied and {} set aside, with the reason, in {}",
                           counted(count, "message"), count == 1 ? "was" : "were",
                           set_aside_folder(node.folder.path()).string()),
               {{"count", count}});
  if (std::error_code none; !std::filesystem::is_empty(node.folder.damaged_folder(), none) && !none)
    add_notice(notices, "damaged",
               fmt::format("The database was damaged, and has been rebuilt from what could be read; peers send the "
                           "rest. The old one is in {}. "
                           "Replace the card, and move that folder away to end this warning",
                           node.folder.damaged_folder().string()));
  add_rot_notices(notices, node.store);
  if (free_bytes < 2 * limits::disk_reserve_bytes)
    add_notice(notices, "disk_low",
               fmt::format("The disk has only {} free. Attachments are refused below {}, to keep room for records",
                           byte_size(free_bytes), byte_size(limits::disk_reserve_bytes)),
               {{"free_bytes", free_bytes}});
  add_reference_notices(notices, node);
  add_definition_notices(notices, *node.store.catalogue());
  for (const auto& part : node.parts) part->add_notices(notices);
  add_clock_notices(notices, sync, clock);
  add_account_notices(notices, node.accounts);
  add_refusal_notices(notices, sync, clock.time);
  add_stall_notices(notices, sync.stalls);
  return notices;
}

}  // namespace xics
