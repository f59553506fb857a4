#include "storage/incidents/reset.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"
#include "storage/incidents/marks.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// The closing time waits for stamps this far ahead, so that a neighbour's fast clock keeps no edit out of the record.
constexpr Stamp tolerated_skew = 10 * minute_ms;

// The map at a time. A file's cells keep the file's own dates, so one imported during the incident would seem to have
// been there before it; what was held at the opening tells them apart.
class Past {
 public:
  Past(const Incident& incident, Stamp time) : time_{time} {
    if (time <= incident.opened) held_ = read_mark(incident.record.value(incident_cell::held_at_opening));
  }

  [[nodiscard]] Feature of(std::vector<Revision> revisions) const {
    std::erase_if(revisions, [&](const Revision& each) {
      return held_ && each.origin == Origin::dated_file && !held_->contains(each.id());
    });
    return Merge{revisions, time_}.feature();
  }

  // Spares decoding the history of reference data that nobody has touched.
  [[nodiscard]] bool is_unchanged(Reader& reader, const LayerKey& layer, const Feature& feature) const {
    return feature.updated() <= time_ && (!held_ || held_->lacking(reader.revision_ids(layer, feature.id)).empty());
  }

 private:
  Stamp time_;
  std::optional<Holdings> held_;
};

std::string reset_cell_of(WriterId writer) { return std::string{incident_cell::reset_prefix} + to_hex(writer.process); }

std::string heard_setting_of(const Incident& incident) { return "heard of the reset of " + incident.id().text(); }

bool any_cell(const Cell& /*cell*/) { return true; }

std::optional<Reversion> reversion_of(Reader& reader, const Past& past, const LayerKey& key, const Layer& layer,
                                      const Feature& feature, const std::function<bool(const Cell&)>& may_change) {
  return reversion_to(past.of(reader.revisions(key, feature.id)), feature, key, layer, may_change);
}

// Returns the time of the closing, which is just before the reset.
Stamp write_reset(Transaction& transaction, const Incident& incident, const Closing& closing, const Actor& actor,
                  std::uint64_t& count) {
  const Reset& reset = *closing.reset;
  if (reset.to > actor.now)
    fail(Errc::invalid, "the map cannot be reset to {}, which is yet to come", format_time(reset.to));
  Stamp closed = actor.now;
  std::map<LayerKey, std::vector<Uuid>> changing;
  const std::string plan = plan_reset(transaction, incident, reset.to, [&](const Reversion& each) {
    if (each.current.updated() <= actor.now + tolerated_skew) closed = std::max(closed, each.current.updated());
    if (!reset.excepts(each.layer, each.current.id)) changing[each.layer].push_back(each.current.id);
  });
  if (!closing.plan.empty() && closing.plan != plan)
    fail(Errc::conflict, "the map has changed since the preview, so nothing was reset. Look at the preview again");
  const Past past{incident, reset.to};
  for (const auto& [key, ids] : changing) {
    const Layer layer = transaction.catalogue().get_or_bare(key.id);
    for (const Uuid id : ids)
      write_reversion(transaction, *reversion_of(transaction, past, key, layer, *transaction.find(key, id), any_cell),
                      {actor.author, closed + 1});
    count += ids.size();
  }
  return closed;
}

}  // namespace

bool Reset::excepts(const LayerKey& layer, Uuid id) const {
  return exceptions.contains(layer.id) || exceptions.contains(layer.id + '/' + id.text());
}

std::string plan_reset(Reader& reader, const Incident& incident, Stamp to,
                       const std::function<void(const Reversion&)>& visit) {
  const Past past{incident, to};
  std::uint64_t plan = 0;
  for (const LayerSummary& each : reader.layers()) {
    const LayerKey& key = each.layer;
    if (key.mode != incident.mode || !is_map_layer(key.id)) continue;
    const Layer layer = reader.catalogue().get_or_bare(key.id);
    reader.scan(key, {.show = Query::Show::both}, [&](Feature&& feature) {
      if (past.is_unchanged(reader, key, feature)) return true;
      if (const auto reversion = reversion_of(reader, past, key, layer, feature, any_cell)) {
        ByteWriter state;
        state.text(key.id).fixed(feature.id.bytes);
        for (const Cell& written : feature.cells) state.signed_number(written.stamp);
        plan ^= short_hash(state.bytes());
        visit(*reversion);
      }
      return true;
    });
  }
  return to_hex(plan);
}

std::uint64_t close_incident(Transaction& transaction, const Incident& incident, const Closing& closing,
                             const Actor& actor, const Holdings& held) {
  if (incident.closed) fail(Errc::conflict, "the incident {} is closed already", shown(incident.name));
  if (const std::size_t open = open_incidents(transaction, incident.mode).size(); open > 1)
    fail(Errc::conflict, "{} incidents are open, from posts that were apart. Choose one first: `xics incident keep`",
         open);
  std::uint64_t count = 0;
  Values values;
  const Stamp closed = closing.reset ? write_reset(transaction, incident, closing, actor, count) : actor.now;
  values.emplace_back("closed_at", format_time(closed));
  if (closing.reset) {
    const LayerKey own{incident.mode, std::string{record_layer::incident}};
    values.emplace_back("reset_to", format_time(closing.reset->to));
    values.emplace_back(incident_cell::held_at_closing, mark_of(held));
    values.emplace_back(reset_cell_of(transaction.next_id(own).writer), closed + 1);
    for (const std::string& each : closing.reset->exceptions)
      values.emplace_back(std::string{incident_cell::exception_prefix} + each, true);
  }
  change_incident(transaction, incident, actor, std::move(values));
  if (closing.reset) note_hearing_of_reset(transaction, find_incident(transaction, incident.mode, incident.id()));
  return count;
}

std::uint64_t undo_reset(Transaction& transaction, const Incident& incident, const Actor& actor, const Holdings& held) {
  if (!incident.closed || !incident.reset_to) fail(Errc::conflict, "{} has no reset to undo", shown(incident.name));
  const auto time_of_reset = [&](WriterId writer) { return incident.record.value(reset_cell_of(writer)); };
  const IdSet by_resetters = held.ids({}).where([&](WriterId writer) { return !time_of_reset(writer).is_null(); });
  IdSet of_reset;
  std::map<LayerKey, std::set<Uuid>> touched;
  scan_map_revisions(transaction, incident.mode, by_resetters, [&](const Revision& revision, bool) {
    if (!time_of_reset(revision.writer->id).same_as(revision.time)) return;
    of_reset.add(revision.id());
    touched[revision.writer->layer].insert(revision.feature);
  });

  std::uint64_t count = 0;
  for (const auto& [key, ids] : touched) {
    const Layer layer = transaction.catalogue().get_or_bare(key.id);
    for (const Uuid id : ids) {
      std::vector<Revision> others = transaction.revisions(key, id);
      const Feature current = Merge{others}.feature();
      const auto is_of_reset = [&](const Revision& each) { return of_reset.contains(each.id()); };
      std::vector<Revision> own;
      std::ranges::copy_if(others, std::back_inserter(own), is_of_reset);
      std::erase_if(others, is_of_reset);
      const Feature without_reset = Merge{others}.feature();
      const auto reversion = reversion_to(without_reset, current, key, layer, [&](const Cell& each) {
        return holds_version(own, each.name, each.version());
      });
      // What the reset brought back, and someone has worked on since, stays.
      if (!reversion || (reversion->action == Reversion::Action::remove && without_reset.updated() > *incident.closed))
        continue;
      write_reversion(transaction, *reversion, {actor.author, std::max(actor.now, *incident.closed + 2)});
      ++count;
    }
  }
  Values cleared{{"reset_to", Value{}}};
  for (const Cell& each : incident.record.cells)
    if (each.name.starts_with(incident_cell::reset_prefix)) cleared.emplace_back(each.name, Value{});
  change_incident(transaction, incident, actor, std::move(cleared));
  return count;
}

std::optional<Reversion> missed_by_reset(Reader& reader, const Incident& incident, const LayerKey& layer, Uuid id) {
  const std::string exception = std::string{incident_cell::exception_prefix} + layer.id;
  const auto feature = reader.find(layer, id);
  if (!incident.closed || !incident.reset_to || !feature || !is_map_layer(layer.id) ||
      !incident.record.value(exception).is_null() || !incident.record.value(exception + '/' + id.text()).is_null())
    return std::nullopt;
  std::vector<Revision> unaware = reader.revisions(layer, id);
  std::erase_if(unaware, [&](const Revision& each) { return !is_unaware_of_reset(incident, each); });
  return reversion_of(reader, {incident, *incident.reset_to}, layer, reader.catalogue().get_or_bare(layer.id), *feature,
                      [&](const Cell& each) { return holds_version(unaware, each.name, each.version()); });
}

std::string unaware_cell_of(NodeId node) { return std::string{incident_cell::unaware_prefix} + to_hex(node); }

bool is_unaware_of_reset(const Incident& incident, const Revision& revision) {
  const std::int64_t* until = incident.record.value(unaware_cell_of(revision.writer->node)).integer();
  // A file's date does not say when it was imported.
  return revision.origin != Origin::dated_file &&
         (revision.time <= incident.closed || (until != nullptr && revision.time <= *until));
}

bool has_heard_of_reset(Reader& reader, const Incident& incident) {
  return reader.meta(heard_setting_of(incident)) == incident.record.text("closed_at");
}

void note_hearing_of_reset(Transaction& transaction, const Incident& incident) {
  transaction.set_meta(heard_setting_of(incident), incident.record.text("closed_at"));
}

}  // namespace xics
