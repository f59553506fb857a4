#include "daemon/work/ownership.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Minutes and filled reports are kept in the briefings' layer, and have a `kind`. A briefing itself has `held_at`.
bool is_briefing(Reader& reader, const LayerKey& layer, Uuid id) {
  const auto record = layer.id == record_layer::briefing ? reader.find(layer, id) : std::nullopt;
  return record && !record->value("held_at").is_null();
}

void check_paper(Reader& reader, const Edit& edit) {
  if (is_briefing(reader, edit.layer, edit.feature)) return;
  const auto sets = [&](std::string_view name) {
    return std::ranges::any_of(edit.values,
                               [&](const auto& entry) { return entry.first == name && !entry.second.is_null(); });
  };
  if (sets("held_at") || (!sets("kind") && !reader.find(edit.layer, edit.feature)))
    fail(Errc::forbidden, "use /api/{}/{}s for this", name_of(edit.layer.mode), edit.layer.id);
}

}  // namespace

std::string unit_of(const User& user) { return user.account.empty() ? user.name : user.account; }

Uuid whiteboard_of(std::string_view unit) { return Uuid::derived(record_layer::whiteboard, unit); }

void check_owner(Reader& reader, const User& user, const LayerKey& layer, Uuid id) {
  if (layer.id == record_layer::incident || is_briefing(reader, layer, id)) {
    // An administrator may correct one that exists, which is also how a conflict over its name is settled.
    if (user.role < Role::admin || !reader.find(layer, id))
      fail(Errc::forbidden, "use /api/{}/{}s for this", name_of(layer.mode), layer.id);
  } else if (layer.id == record_layer::whiteboard && id != whiteboard_of(unit_of(user))) {
    fail(Errc::forbidden, "a unit writes only its own whiteboard; that of {} has the id {}", shown(unit_of(user)),
         whiteboard_of(unit_of(user)).text());
  } else if (layer.id == record_layer::message) {
    if (const auto message = reader.find(layer, id); message && message->text("account") != unit_of(user))
      fail(Errc::forbidden, "only {}, who sent this message, can change it", shown(message->text("account")));
  }
}

void sign_record(Reader& reader, const User& user, Edit& edit) {
  if (edit.layer.id == record_layer::briefing) check_paper(reader, edit);
  if (edit.layer.id != record_layer::message && edit.layer.id != record_layer::whiteboard) return;
  std::erase_if(edit.values, [](const auto& entry) { return entry.first == "account"; });
  const Feature stored = reader.find(edit.layer, edit.feature).value_or(Feature{});
  // What is stored already comes first, so that sending the same request again changes nothing.
  const auto supply = [&](const std::string& name, const Value& value) {
    std::erase_if(edit.values, [&](const auto& entry) { return entry.first == name && entry.second.is_null(); });
    if (std::ranges::none_of(edit.values, [&](const auto& entry) { return entry.first == name; }))
      edit.values.emplace_back(name, stored.value(name).is_null() ? value : stored.value(name));
  };
  supply("account", unit_of(user));
  if (edit.layer.id != record_layer::message) return;
  supply("thread", edit.feature.text());
  supply("sent", format_time(edit.actor.now));
}

}  // namespace xics
