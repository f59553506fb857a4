#include "storage/incidents/incidents.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/automatic.hpp"
#include "storage/incidents/marks.hpp"

namespace xics {
namespace {

LayerKey incident_layer(Mode mode) { return {mode, std::string{record_layer::incident}}; }

// Two posts may each have merged the other's into their own. Neither is then merged, and the choice is open again.
bool is_merged(const std::map<Uuid, Feature>& records, Uuid id) {
  std::set<Uuid> visited;
  Uuid last = id;
  while (visited.insert(last).second) {
    const auto next = Uuid::parse(records.at(last).text("merged_into"));
    if (!next || !records.contains(*next)) break;
    last = *next;
  }
  return last != id;
}

void write_record(Transaction& transaction, Mode mode, Uuid id, const Actor& actor, Values values) {
  Slot slot = transaction.open(incident_layer(mode), id);
  std::erase_if(values,
                [&](const auto& each) { return each.second.is_null() && slot.feature().value(each.first).is_null(); });
  if (values.empty()) return;
  // Only the name is something that a person could settle.
  Revision draft = draft_replacing(transaction, slot, actor, std::move(values), [](std::string_view name) {
    return name == "name" ? Conflicts::raise : Conflicts::none;
  });
  fill_automatic_fields(transaction, slot, transaction.catalogue().get(record_layer::incident), draft);
  transaction.record(slot, std::move(draft));
}

// A time that was written down under a clock that ran ahead is no later than when that was really done.
std::optional<Stamp> time_in(const Feature& record, std::string_view name) {
  const auto time = parse_rfc3339(record.text(name));
  if (!time || record.find(name)->ahead == 0 || *time < record.find(name)->made() + 10 * minute_ms) return time;
  return record.find(name)->made();
}

void refuse_if_one_is_open(Reader& reader, Mode mode) {
  if (const auto open = incident_at(reader, mode))
    fail(Errc::conflict, "the incident {} is open in {}; close it first", shown(open->name), name_of(mode));
}

}  // namespace

std::vector<Incident> incidents_of(Reader& reader, Mode mode) {
  std::map<Uuid, Feature> records;
  reader.scan(incident_layer(mode), {}, [&](Feature&& record) {
    const Uuid id = record.id;
    records.emplace(id, std::move(record));
    return true;
  });
  std::vector<Incident> all;
  for (const auto& [id, record] : records)
    if (!is_merged(records, id))
      all.push_back({mode, record, record.text("name"), time_in(record, "opened_at").value_or(record.updated()),
                     time_in(record, "closed_at"), parse_rfc3339(record.text("reset_to"))});
  std::ranges::stable_sort(all, {}, &Incident::opened);

  std::vector<Incident> distinct;
  for (Incident& each : all) {
    const auto same = std::ranges::find_if(distinct, [&](const Incident& earlier) {
      return !each.closed && !earlier.closed && label_key(earlier.name) == label_key(each.name);
    });
    if (same != distinct.end())
      same->namesakes.push_back(each.id());
    else
      distinct.push_back(std::move(each));
  }
  return distinct;
}

std::vector<Incident> open_incidents(Reader& reader, Mode mode) {
  std::vector<Incident> all = incidents_of(reader, mode);
  std::erase_if(all, [](const Incident& each) { return each.closed.has_value(); });
  return all;
}

Incident find_incident(Reader& reader, Mode mode, Uuid id) {
  for (Incident& each : incidents_of(reader, mode))
    if (each.id() == id || std::ranges::count(each.namesakes, id) > 0) return std::move(each);
  fail(Errc::not_found, "there is no incident {} in {}; `xics incident list` shows them", id.text(), name_of(mode));
}

std::optional<Incident> incident_at(Reader& reader, Mode mode, std::optional<Stamp> at) {
  for (Incident& each : incidents_of(reader, mode))
    if (at ? each.opened <= *at && *at <= each.closed.value_or(latest_stamp) : !each.closed) return std::move(each);
  return std::nullopt;
}

Uuid open_incident(Transaction& transaction, Mode mode, const std::string& name, const Actor& actor,
                   const Holdings& held) {
  check_name(name, "an incident's name");
  refuse_if_one_is_open(transaction, mode);
  const Uuid id = Uuid::random();
  write_record(transaction, mode, id, actor,
               {{"name", name},
                {"opened_at", format_time(actor.now)},
                {std::string{incident_cell::held_at_opening}, mark_of(held)},
                {cell_of_node(incident_cell::before_opening_prefix, transaction.node()), mark_of({})},
                {std::string{incident_cell::doubted_clock}, transaction.sound_time() ? Value{} : Value{true}}});
  return id;
}

void change_incident(Transaction& transaction, const Incident& incident, const Actor& actor, Values values) {
  // Or a new name, or the closing, would set them apart again.
  for (const Uuid namesake : incident.namesakes)
    write_record(transaction, incident.mode, namesake, actor, {{"merged_into", incident.id().text()}});
  values.emplace_back("merged_into", Value{});
  write_record(transaction, incident.mode, incident.id(), actor, std::move(values));
}

void keep_incident(Transaction& transaction, const Incident& incident, const Actor& actor) {
  if (incident.closed) fail(Errc::conflict, "the incident {} is closed", shown(incident.name));
  const std::vector<Incident> open = open_incidents(transaction, incident.mode);
  Incident kept = incident;
  for (const Incident& other : open) {
    if (other.id() == incident.id()) continue;
    kept.namesakes.push_back(other.id());
    kept.namesakes.insert(kept.namesakes.end(), other.namesakes.begin(), other.namesakes.end());
  }
  Values earliest;
  if (const Incident& first = open.front(); first.id() != incident.id()) {
    std::set<std::string> of_opening{std::string{incident_cell::held_at_opening},
                                     std::string{incident_cell::doubted_clock}};
    for (const Feature* record : {&first.record, &incident.record})
      for (const Cell& each : record->cells)
        if (each.name.starts_with(incident_cell::before_opening_prefix)) of_opening.insert(each.name);
    earliest = {{"opened_at", format_time(first.opened)}};
    for (const std::string& name : of_opening) earliest.emplace_back(name, first.record.value(name));
  }
  change_incident(transaction, kept, actor, std::move(earliest));
}

void reopen_incident(Transaction& transaction, const Incident& incident, const Actor& actor) {
  refuse_if_one_is_open(transaction, incident.mode);
  if (incident.reset_to)
    fail(Errc::conflict, "the map was reset when {} closed; undo that first", shown(incident.name));
  Values values{{"closed_at", Value{}}};
  for (const Cell& each : incident.record.cells)
    if (each.name.starts_with(incident_cell::exception_prefix)) values.emplace_back(each.name, Value{});
  change_incident(transaction, incident, actor, std::move(values));
}

}  // namespace xics
