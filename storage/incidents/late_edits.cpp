#include "storage/incidents/late_edits.hpp"

#include "storage/base/error.hpp"
#include "storage/incidents/marks.hpp"

namespace xics {

namespace {

std::optional<Incident> latest_reset(Reader& reader, Mode mode) {
  std::optional<Incident> latest;
  for (Incident& each : incidents_of(reader, mode))
    if (each.closed && each.reset_to && (!latest || each.closed > latest->closed)) latest = std::move(each);
  return latest;
}

}  // namespace

void LateEdits::note_resets(NodeId self, const Actor& actor) {
  for (const Mode mode : {Mode::live, Mode::drill}) {
    const Holdings held = store_.holdings();
    Snapshot snapshot = store_.read();
    const auto incident = latest_reset(snapshot, mode);
    if (!incident || has_heard_of_reset(snapshot, *incident)) continue;
    const IdSet own =
        held.minus(read_mark(incident->record.value(incident_cell::held_at_closing))).where([&](WriterId id) {
          const auto writer = snapshot.writer(id);
          return writer && writer->node == self;
        });
    Stamp last_unaware = *incident->closed;
    scan_map_revisions(snapshot, mode, own, [&](const Revision& revision, bool) {
      if (revision.origin != Origin::dated_file) last_unaware = std::max(last_unaware, revision.time);
    });
    store_.write([&](Transaction& transaction) {
      if (has_heard_of_reset(transaction, *incident)) return;
      note_hearing_of_reset(transaction, *incident);
      if (last_unaware == *incident->closed) return;
      Slot slot = transaction.open({mode, std::string{record_layer::incident}}, incident->id());
      write_cells(transaction, slot, actor, {{unaware_cell_of(self), last_unaware}}, Conflicts::none);
    });
  }
}

LateEdits::Undecided LateEdits::undecided(Mode mode) {
  const std::scoped_lock lock{mutex_};
  const Holdings held = store_.holdings();
  Snapshot snapshot = store_.read();
  const auto latest = latest_reset(snapshot, mode);
  if (!latest) return {};

  Search& search = searches_[mode];
  if (search.record != latest->record)
    search = {latest->record, read_mark(latest->record.value(incident_cell::held_at_closing)), {}};
  scan_map_revisions(snapshot, mode, held.minus(search.looked_at), [&](const Revision& revision, bool) {
    if (is_unaware_of_reset(*latest, revision)) search.found.emplace(revision.writer->layer, revision.feature);
  });
  search.looked_at.add(held);

  Undecided undecided{latest->id(), {}};
  for (const auto& [layer, id] : search.found)
    if (auto missed = missed_by_reset(snapshot, *latest, layer, id)) undecided.features.push_back(std::move(*missed));
  return undecided;
}

void decide_late_edit(Transaction& transaction, const Incident& incident, const LayerKey& layer, Uuid id,
                      Decision decision, const Actor& actor) {
  const auto missed = missed_by_reset(transaction, incident, layer, id);
  if (!missed) fail(Errc::not_found, "the feature {} of {} has no late edit to decide on", id.text(), layer.id);
  if (decision == Decision::reset)
    write_reversion(transaction, *missed, {actor.author, std::max(actor.now, *incident.closed + 2)});
  else
    change_incident(transaction, incident, actor,
                    {{fmt::format("{}{}/{}", incident_cell::exception_prefix, layer.id, id.text()), true}});
}

}  // namespace xics
