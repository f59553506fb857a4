#include "daemon/work/alerts.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "daemon/work/ownership.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Beside the cell `_ack:NAME`, which is all that release 0.1.0 writes and reads. It holds "ACCOUNT\nNAME\nTIME".
constexpr std::string_view answer_prefix = "_answer:";

constexpr auto alert_facts =
    std::to_array<std::string_view>({"issued", "account", "cleared", "cleared_by", "cleared_account"});

void add_accounts(const Feature& alert, Json& members) {
  std::map<std::pair<std::string, std::string>, Json> answers;
  for (const Cell& each : alert.cells) {
    if (!each.name.starts_with(answer_prefix) || each.value.text() == nullptr) continue;
    const std::vector<std::string_view> parts = split(*each.value.text(), '\n');
    if (parts.size() != 3) continue;
    answers[{std::string{parts[1]}, std::string{parts[0]}}] = {
        {"name", parts[1]}, {"time", parts[2]}, {"account", parts[0]}};
  }
  if (answers.empty()) return;
  for (const Json& plain : members["acknowledged"]) {
    const std::string name = text_or_empty(plain, "name");
    const auto signed_one = answers.lower_bound({name, ""});
    if (signed_one == answers.end() || signed_one->first.first != name) answers[{name, ""}] = plain;
  }
  Json& all = members["acknowledged"] = Json::array();
  for (auto& answer : answers) all.push_back(std::move(answer.second));
}

}  // namespace

Feature raise_alert(Transaction& transaction, const User& user, Edit edit, Stamp now) {
  const Edit asked{edit.layer, edit.feature, edit.actor};
  const auto stored = transaction.find(edit.layer, edit.feature);
  drop_alert_facts(edit);
  // What is stored comes first, so that sending the same request again changes nothing.
  edit.values.emplace_back("issued", stored ? stored->value("issued") : Value{format_time(edit.actor.now)});
  edit.values.emplace_back("account", stored ? stored->value("account") : Value{unit_of(user)});
  Feature alert = create_feature(transaction, std::move(edit));
  if (!stored) note_earlier_closings(transaction, asked.layer, asked.feature, asked.actor, now);
  return alert;
}

void drop_alert_facts(Edit& edit) {
  std::erase_if(edit.values, [](const auto& entry) { return std::ranges::count(alert_facts, entry.first) > 0; });
}

void keep_alert_facts(Reader& reader, Edit& edit) {
  const Feature stored = reader.find(edit.layer, edit.feature).value_or(Feature{});
  drop_alert_facts(edit);
  for (const std::string_view name : alert_facts) edit.values.emplace_back(name, stored.value(name));
}

Feature acknowledge_alert(Transaction& transaction, const LayerKey& layer, Uuid id, const std::string& account,
                          const Actor& actor) {
  check_name(actor.author, "a name");
  Slot slot = open_present(transaction, layer, id);
  const std::string time = format_time(actor.now);
  Values values{{std::string{cell::acknowledgement_prefix} + actor.author, time}};
  if (!account.empty()) {
    const std::string who = account + '\n' + actor.author;
    values.emplace_back(std::string{answer_prefix} + Uuid::derived(alert_layer, who).text(), who + '\n' + time);
  }
  std::erase_if(values, [&](const auto& entry) { return !slot.feature().value(entry.first).is_null(); });
  write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
  return slot.feature();
}

Feature clear_alert(Transaction& transaction, const LayerKey& layer, Uuid id, const std::string& account,
                    const Actor& actor) {
  Slot slot = transaction.open(layer, id);
  if (!slot.exists()) no_such_feature(layer, id, false);
  if (slot.feature().value("cleared").is_null())
    write_cells(transaction, slot, actor,
                {{"cleared", format_time(actor.now)}, {"cleared_by", actor.author}, {"cleared_account", account}},
                Conflicts::none);
  return slot.feature();
}

AlertView::AlertView(Reader& reader, LayerKey layer)
    : reader_{reader}, layer_{std::move(layer)}, endings_{reader, layer_.mode} {}

Feature AlertView::describe(Feature alert, Json& members) const {
  const std::vector<Revision> revisions = reader_.revisions(layer_, alert.id);
  const Stamp issued = issue_time_of(revisions);
  members["issued"] = format_time(issued);
  if (const std::string cleared = alert.text("cleared"); !cleared.empty())
    members["ended"] = {{"cause", "all_clear"},
                        {"time", cleared},
                        {"name", alert.text("cleared_by")},
                        {"account", alert.text("cleared_account")}};
  else if (const Incident* incident = endings_.ending(alert, revisions))
    members["ended"] = {
        {"cause", "incident"}, {"time", format_time(incident->closed.value_or(issued))}, {"name", incident->name}};
  add_accounts(alert, members);
  if (!alert.value("issued").is_null()) alert.set({"issued", format_time(issued), issued});
  return alert;
}

}  // namespace xics
