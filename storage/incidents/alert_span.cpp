#include "storage/incidents/alert_span.hpp"

#include <algorithm>

#include "storage/incidents/marks.hpp"
#include "storage/model/history.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// Holds the incident's `closed_at`, since it may be reopened and closed again.
std::string after_closing_cell(const Incident& incident) { return "_after:" + incident.id().text(); }

// Not simply the earliest: an acknowledgement made under a slow clock is dated before what it answers.
const Revision* raising_of(std::span<const Revision> revisions) {
  const std::vector<const Revision*> history = history_of(revisions);
  for (const Revision* each : history)
    if (each->find("message") != nullptr) return each;
  return history.empty() ? nullptr : history.front();
}

}  // namespace

Stamp issue_time_of(std::span<const Revision> revisions) {
  const Revision* raising = raising_of(revisions);
  if (raising == nullptr) return 0;
  if (const CellWrite* stated = raising->find("issued"); stated != nullptr && stated->value.text() != nullptr)
    if (const auto time = parse_rfc3339(*stated->value.text())) return *time;
  // A cell's stamp outlasts a correction of its revision's time.
  const CellWrite* message = raising->find("message");
  return message != nullptr ? message->stamp : raising->time;
}

void note_earlier_closings(Transaction& transaction, const LayerKey& layer, Uuid alert, const Actor& actor, Stamp now) {
  Values values;
  for (const Incident& each : incidents_of(transaction, layer.mode))
    if (each.closed && *each.closed + clock_tolerance >= now)
      values.emplace_back(after_closing_cell(each), each.record.value("closed_at"));
  Slot slot = transaction.open(layer, alert);
  write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
}

AlertEndings::AlertEndings(Reader& reader, Mode mode) {
  for (Incident& each : incidents_of(reader, mode)) {
    if (!each.closed) {
      open_since_ = std::min(open_since_, each.opened);
      continue;
    }
    Holdings held = read_mark(each.record.value(incident_cell::held_at_closing));
    closed_.push_back({std::move(each), std::move(held)});
  }
}

const Incident* AlertEndings::ending(const Feature& alert, std::span<const Revision> revisions) const {
  for (const Closed& each : closed_)
    if (std::ranges::any_of(revisions, [&](const Revision& revision) { return each.held.contains(revision.id()); }))
      return &each.incident;
  // Whoever closed had not seen it, so only clocks can tell. They never silence a call for help.
  const Revision* raising = closed_.empty() ? nullptr : raising_of(revisions);
  if (raising == nullptr || raising->doubted || raising->time >= open_since_ || alert.value("distress").same_as(true))
    return nullptr;
  for (const Closed& each : closed_) {
    const Incident& incident = each.incident;
    const bool came_after = alert.value(after_closing_cell(incident)) == incident.record.value("closed_at");
    if (!came_after && incident.opened <= raising->time && raising->time <= incident.closed) return &incident;
  }
  return nullptr;
}

}  // namespace xics
