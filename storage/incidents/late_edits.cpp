#include "storage/incidents/late_edits.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/db/sight.hpp"
#include "storage/incidents/marks.hpp"
#include "storage/incidents/past.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

std::vector<Incident> resets_latest_first(Reader& reader, Mode mode) {
  std::vector<Incident> all = incidents_of(reader, mode);
  std::erase_if(all, [](const Incident& each) { return !each.closed || !each.reset_to; });
  // By how much each closing held, since clocks may not tell.
  std::vector<std::pair<std::uint64_t, std::size_t>> order;
  order.reserve(all.size());
  for (const Incident& each : all)
    order.emplace_back(read_mark(each.record.value(incident_cell::held_at_closing)).count(Track::edits), order.size());
  std::ranges::sort(order, std::greater{});
  std::vector<Incident> sorted;
  sorted.reserve(all.size());
  for (const auto& [count, index] : order) sorted.push_back(std::move(all[index]));
  return sorted;
}

std::string notes_all_meta_of(Mode mode) { return fmt::format("notes every reset of {}", name_of(mode)); }

std::string heard_meta_of(const Incident& incident) { return "heard of the reset of " + incident.id().text(); }

bool has_heard_of_reset(Reader& reader, const Incident& incident) {
  return reader.meta(heard_meta_of(incident)) == incident.record.text("closed_at");
}

IdSet own_since(Transaction& transaction, const Incident& incident, NodeId self, std::string_view mark) {
  return own_map_revisions(transaction, incident.mode, self,
                           transaction.held_before().minus(read_mark(incident.record.value(mark))));
}

// The revisions that one reset has left for a person to decide on. The incident must outlive it.
class Missed {
 public:
  Missed(Reader& reader, const Incident& incident)
      : incident_{incident},
        resets_{reader, incident.mode},
        past_{incident, incident.reset_to.value(), incident.closed.value()},
        held_{read_mark(incident.record.value(incident_cell::held_at_closing))},
        before_hearing_{marks_by_node(incident.record, incident_cell::before_reset_prefix)} {}

  [[nodiscard]] const Past& past() const { return past_; }

  [[nodiscard]] bool has(const Revision& revision) const {
    if (held_.contains(revision.id())) return past_.side_of(revision) == Past::Side::unknown;
    if (const auto own = before_hearing_.find(revision.writer->node); own != before_hearing_.end())
      return own->second.contains(revision.id());
    const std::int64_t* until =
        incident_.record.value(cell_of_node(incident_cell::unaware_prefix, revision.writer->node)).integer();
    // A file's date does not say when it was imported.
    return revision.origin != Origin::dated_file &&
           (revision.time <= incident_.closed || (until != nullptr && revision.time <= *until));
  }

  // What the reset would have done to this feature, had it known.
  std::optional<Reversion> reversion_of(Reader& reader, const LayerKey& layer, Uuid id) const {
    const auto feature = reader.find(layer, id);
    if (!feature || !is_map_layer(layer.id) || reset_of(incident_).excepts(layer, id)) return std::nullopt;
    const std::vector<Revision> revisions = reader.revisions(layer, id);
    const Feature earlier = past_.of(revisions, Past::Unknown::left_out);
    // Where a reset went back to a value that this one had missed, that value now has the reset's version.
    const auto is_missed = [&](const Cell& shown) {
      bool was_missed = false;
      bool is_by_reset = false;
      for (const Revision& revision : revisions) {
        const CellWrite* write = revision.find(shown.name);
        if (write == nullptr || !write->value.same_as(shown.value)) continue;
        const bool is_shown = write->stamp == shown.stamp;
        const bool by_this_reset = incident_.record.value(reset_cell_of(revision.writer->id)).same_as(revision.time);
        if (is_shown && (has(revision) || by_this_reset)) return true;
        was_missed = was_missed || has(revision);
        is_by_reset = is_by_reset || (is_shown && resets_.has(revision));
      }
      return was_missed && is_by_reset;
    };
    return reversion_to(earlier, *feature, layer, reader.catalogue().get_or_bare(layer.id), is_missed);
  }

 private:
  const Incident& incident_;
  ResetRevisions resets_;
  Past past_;
  Holdings held_;
  std::map<NodeId, Holdings> before_hearing_;
};

}  // namespace

void note_hearing_of_reset(Transaction& transaction, const Incident& incident) {
  transaction.set_meta(heard_meta_of(incident), incident.record.text("closed_at"));
  transaction.set_meta(notes_all_meta_of(incident.mode), "yes");
}

void LateEdits::note_incidents(NodeId self, const Actor& actor) {
  for (const Mode mode : {Mode::live, Mode::drill}) {
    note_resets(mode, self, actor);
    note_openings(mode, self, actor);
  }
}

void LateEdits::note_openings(Mode mode, NodeId self, const Actor& actor) {
  const std::string name = cell_of_node(incident_cell::before_opening_prefix, self);
  Snapshot snapshot = store_.read();
  for (const Incident& incident : open_incidents(snapshot, mode)) {
    const bool clocks_tell = store_.sound_time() && actor.now + clock_tolerance >= incident.opened &&
                             incident.record.value(incident_cell::doubted_clock).is_null();
    if (clocks_tell || !incident.record.value(name).is_null()) continue;
    store_.write([&](Transaction& transaction) {
      Slot slot = transaction.open({mode, std::string{record_layer::incident}}, incident.id());
      if (!slot.feature().value(name).is_null()) return;
      const IdSet own = own_since(transaction, incident, self, incident_cell::held_at_opening);
      write_cells(transaction, slot, actor, {{name, mark_of(Holdings{own})}}, Conflicts::none);
    });
  }
}

void LateEdits::note_resets(Mode mode, NodeId self, const Actor& actor) {
  Snapshot snapshot = store_.read();
  const bool is_upgraded = !snapshot.meta(notes_all_meta_of(mode));
  bool follows_noted = false;
  for (const Incident& incident : resets_latest_first(snapshot, mode)) {
    if (has_heard_of_reset(snapshot, incident)) {
      follows_noted = true;
      continue;
    }
    store_.write([&](Transaction& transaction) {
      if (has_heard_of_reset(transaction, incident)) return;
      note_hearing_of_reset(transaction, incident);
      // Release 0.1.0 noted only the latest, so all that it did since would seem unaware of the earlier ones.
      if (follows_noted && is_upgraded) return;
      const IdSet own = own_since(transaction, incident, self, incident_cell::held_at_closing);
      if (own.empty() && transaction.sound_time() && actor.now + clock_tolerance > *incident.closed) return;
      Values values{{cell_of_node(incident_cell::before_reset_prefix, self), mark_of(Holdings{own})}};
      // Released boxes go by this time instead.
      Stamp last_unaware = *incident.closed;
      scan_map_revisions(transaction, mode, own, [&](const Revision& revision, bool) {
        if (revision.origin != Origin::dated_file) last_unaware = std::max(last_unaware, revision.time);
      });
      if (last_unaware > *incident.closed)
        values.emplace_back(cell_of_node(incident_cell::unaware_prefix, self), last_unaware);
      Slot slot = transaction.open({mode, std::string{record_layer::incident}}, incident.id());
      write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
    });
  }
}

std::vector<LateEdits::Undecided> LateEdits::undecided(Mode mode) {
  // The searches are kept for everyone.
  const Sight* asker = ActingFor::reader();
  const ActingFor the_node{nullptr};
  const std::scoped_lock lock{mutex_};
  const Holdings held = store_.holdings();
  Snapshot snapshot = store_.read();
  std::map<std::pair<LayerKey, Uuid>, Undecided> by_feature;
  // What was kept by a choice at one reset is not asked about again for an earlier one.
  Reset kept;
  for (const Incident& incident : resets_latest_first(snapshot, mode)) {
    const Missed missed{snapshot, incident};
    kept.exceptions.merge(reset_of(incident).exceptions);
    Search& search = searches_[{mode, incident.id()}];
    if (search.record != incident.record) search = {incident.record, missed.past().held_at_opening(), {}};
    scan_map_revisions(snapshot, mode, held.minus(search.looked_at), [&](const Revision& revision, bool) {
      if (missed.has(revision)) search.found.emplace(revision.writer->layer, revision.feature);
    });
    search.looked_at.add(held);
    for (const auto& subject : search.found)
      if (!kept.excepts(subject.first, subject.second) && !by_feature.contains(subject))
        if (auto reversion = missed.reversion_of(snapshot, subject.first, subject.second))
          by_feature.emplace(subject, Undecided{incident.id(), std::move(*reversion)});
  }
  std::vector<Undecided> all;
  all.reserve(by_feature.size());
  for (auto& [subject, each] : by_feature) {
    if (asker != nullptr && !asker->reads(snapshot.catalogue(), subject.first.id)) continue;
    const Veil veil{snapshot.catalogue(), subject.first, asker};
    veil.cover(each.reversion.current);
    // Nobody can decide on a change of which they see only a part.
    if (std::ranges::none_of(each.reversion.values, [&](const auto& value) { return veil.hides(value.first); }))
      all.push_back(std::move(each));
  }
  return all;
}

void decide_late_edit(Transaction& transaction, const Incident& incident, const LayerKey& layer, Uuid id,
                      Decision decision, const Actor& actor) {
  const auto missed = incident.closed && incident.reset_to
                          ? Missed{transaction, incident}.reversion_of(transaction, layer, id)
                          : std::nullopt;
  if (!missed) fail(Errc::not_found, "the feature {} of {} has no late edit to decide on", id.text(), layer.id);
  if (decision == Decision::reset)
    write_reversion(transaction, *missed,
                    {actor.author, transaction.sound_time() && actor.now + clock_tolerance < *incident.closed
                                       ? actor.now
                                       : std::max(actor.now, *incident.closed + 2)});
  else
    change_incident(transaction, incident, actor,
                    {{fmt::format("{}{}/{}", incident_cell::exception_prefix, layer.id, id.text()), true}});
}

}  // namespace xics
