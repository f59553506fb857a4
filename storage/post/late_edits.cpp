#include "storage/post/late_edits.hpp"

#include "storage/base/error.hpp"
#include "storage/post/marks.hpp"

namespace xics {

LateEdits::Undecided LateEdits::undecided(Mode mode) {
  const std::scoped_lock lock{mutex_};
  const Holdings held = store_.holdings();
  Snapshot snapshot = store_.read();
  std::optional<Incident> latest;
  for (Incident& each : incidents_of(snapshot, mode))
    if (each.closed && each.reset_to && (!latest || each.closed > latest->closed)) latest = std::move(each);
  if (!latest) return {};

  Search& search = searches_[mode];
  if (const std::pair closing{latest->id(), *latest->closed}; search.closing != closing)
    search = {closing, read_mark(latest->record.value(incident_cell::held_at_closing)), {}};
  scan_map_revisions(snapshot, mode, held.minus(search.looked_at), [&](const Revision& revision, bool) {
    // A file's date does not say when it was imported.
    if (revision.origin != Origin::dated_file && revision.time <= *latest->closed)
      search.found.emplace(revision.writer->layer, revision.feature);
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
