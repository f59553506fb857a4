#include "storage/incidents/closing.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/corrected_times.hpp"
#include "storage/edit/entry.hpp"
#include "storage/edit/slices.hpp"
#include "storage/incidents/late_edits.hpp"
#include "storage/incidents/marks.hpp"
#include "storage/incidents/past.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// The closing time waits for stamps this far ahead, so that a neighbour's fast clock keeps no edit out of the record.
constexpr Stamp tolerated_skew = 10 * minute_ms;
constexpr std::string_view undo_word = "undo";

std::mutex one_reset_at_a_time;

using Subject = std::pair<LayerKey, Uuid>;

std::string unfinished_meta(Mode mode) { return fmt::format("unfinished reset in {}", name_of(mode)); }

std::string own_reset_cell(Transaction& transaction, Mode mode) {
  return reset_cell_of(transaction.next_id({mode, std::string{record_layer::incident}}).writer);
}

void check_closable(Reader& reader, const Incident& incident) {
  if (incident.closed) fail(Errc::conflict, "the incident {} is closed already", shown(incident.name));
  if (const std::size_t open = open_incidents(reader, incident.mode).size(); open > 1)
    fail(Errc::conflict, "{} incidents are open, from posts that were apart. Choose one first: `xics incident keep`",
         open);
}

struct Survey {
  Holdings held;
  // Just before the reset.
  Stamp closed = 0;
  std::vector<Subject> changing{};
  IdSet from_the_future{};
};

Survey survey_for_closing(Store& store, Mode mode, Uuid id, const Closing& closing, const Actor& actor) {
  const bool trusts_clock = store.sound_time().has_value();
  Snapshot snapshot = store.read();
  const Incident incident = find_incident(snapshot, mode, id);
  check_closable(snapshot, incident);
  Survey survey{snapshot.load_holdings(), actor.now};
  const IdSet since_opening = survey.held.minus(read_mark(incident.record.value(incident_cell::held_at_opening)));
  scan_map_revisions(snapshot, mode, since_opening, [&](const Revision& revision, bool) {
    if (revision.origin == Origin::dated_file) return;
    // A box that does not know the time knows at least that it is later than all that it holds.
    if (revision.time <= actor.now + tolerated_skew || !trusts_clock)
      survey.closed = std::max(survey.closed, revision.time);
    else
      survey.from_the_future.add(revision.id());
  });
  if (!closing.reset) return survey;

  const Reset& reset = *closing.reset;
  if (reset.to > actor.now && !incident.opens_at(reset.to))
    fail(Errc::invalid, "the map cannot be reset to {}, which is yet to come", format_time(reset.to));
  const std::string plan = plan_reset(snapshot, incident, reset.to, survey.closed, [&](const Reversion& each) {
    if (each.current.updated() <= actor.now + tolerated_skew)
      survey.closed = std::max(survey.closed, each.current.updated());
    if (!reset.excepts(each.layer, each.current.id)) survey.changing.emplace_back(each.layer, each.current.id);
  });
  if (!closing.plan.empty() && closing.plan != plan)
    fail(Errc::conflict, "the map has changed since the preview, so nothing was reset. Look at the preview again");
  return survey;
}

struct Steps {
  Store::Job first{};
  // Returns whether it changed the feature.
  std::function<bool(Transaction&, const Subject&)> each;
  Store::Job last{};
};

// `note` is what finish_interrupted_resets needs. Returns how many were changed.
std::uint64_t write_each(Store& store, Mode mode, const std::string& note, const std::vector<Subject>& subjects,
                         const Steps& steps) {
  std::uint64_t count = 0;
  std::size_t next = 0;
  write_in_slices(store, [&](Transaction& transaction) {
    if (next == 0) transaction.set_meta(unfinished_meta(mode), note);
    if (next == 0 && steps.first) steps.first(transaction);
    if (next < subjects.size()) count += steps.each(transaction, subjects[next++]) ? 1U : 0U;
    if (next < subjects.size()) return true;
    if (steps.last) steps.last(transaction);
    transaction.set_meta(unfinished_meta(mode), "");
    return false;
  });
  return count;
}

// It replaces only what the closing held, so an edit that has come since stays, or is listed against the removal.
bool reset_one(Transaction& transaction, const Subject& subject, const Past& past, const Holdings& held,
               const Actor& actor) {
  const auto& [key, id] = subject;
  std::vector<Revision> revisions = transaction.revisions(key, id);
  const Feature current = Merge{revisions}.feature();
  const bool has_news = std::erase_if(revisions, [&](const Revision& each) { return !held.contains(each.id()); }) > 0;
  const Layer bare{key.id};
  const Layer* layer = transaction.catalogue().find(key.id);
  const auto reversion =
      reversion_to(past.of(revisions, Past::Unknown::kept), current, key, layer != nullptr ? *layer : bare,
                   [&](const Cell& each) { return !has_news || holds_version(revisions, each.name, each.version()); });
  if (!reversion) return false;
  if (has_news && reversion->action == Reversion::Action::remove) {
    Edit removal{key, id, actor};
    const Merge known{revisions};
    removal.base.emplace();
    for (const auto& [name, heads] : known.heads()) removal.base->emplace(name, known.versions(name));
    delete_feature(transaction, removal);
  } else {
    write_reversion(transaction, *reversion, actor);
  }
  return true;
}

// `record` leaves the incident closed, with its reset.
std::uint64_t write_reset(Store& store, Mode mode, Uuid id, const std::vector<Subject>& changing,
                          const std::string& author, const Store::Job& record) {
  std::optional<Past> past;
  Holdings held;
  Actor actor{author};
  const auto first = [&](Transaction& transaction) {
    record(transaction);
    const Incident incident = find_incident(transaction, mode, id);
    past.emplace(incident, incident.reset_to.value(), incident.closed.value());
    held = read_mark(incident.record.value(incident_cell::held_at_closing));
    actor.now = *incident.record.value(own_reset_cell(transaction, mode)).integer();
  };
  return write_each(store, mode, fmt::format("reset {} {}", id.text(), author), changing,
                    {first, [&](Transaction& transaction, const Subject& subject) {
                       return reset_one(transaction, subject, *past, held, actor);
                     }});
}

bool undo_for(Transaction& transaction, const Subject& subject, const Incident& incident, const IdSet& of_reset,
              const Actor& actor) {
  const auto& [key, id] = subject;
  std::vector<Revision> others = transaction.revisions(key, id);
  const Feature current = Merge{others}.feature();
  const auto is_of_reset = [&](const Revision& each) { return of_reset.contains(each.id()); };
  std::vector<Revision> own;
  std::ranges::copy_if(others, std::back_inserter(own), is_of_reset);
  std::erase_if(others, is_of_reset);
  const Feature without_reset = Merge{others}.feature();
  const Layer bare{key.id};
  const Layer* layer = transaction.catalogue().find(key.id);
  const auto reversion = reversion_to(without_reset, current, key, layer != nullptr ? *layer : bare,
                                      [&](const Cell& each) { return holds_version(own, each.name, each.version()); });
  // What the reset brought back, and someone has worked on since, stays.
  if (!reversion || (reversion->action == Reversion::Action::remove && without_reset.updated() > *incident.closed))
    return false;
  write_reversion(transaction, *reversion, actor);
  return true;
}

}  // namespace

std::uint64_t close_incident(Store& store, Mode mode, Uuid id, const Closing& closing, const Actor& actor) {
  const std::scoped_lock turn{one_reset_at_a_time};
  const Survey survey = survey_for_closing(store, mode, id, closing, actor);
  // People saw these before the closing, whatever their clocks said.
  correct_times(store, survey.from_the_future, 0, survey.closed);
  const auto write_closing = [&](Transaction& transaction) {
    const Incident incident = find_incident(transaction, mode, id);
    check_closable(transaction, incident);
    Values values{{"closed_at", format_time(survey.closed)}};
    values.emplace_back(incident_cell::held_at_closing, mark_of(survey.held));
    if (closing.reset) {
      const IdSet meanwhile =
          own_map_revisions(transaction, mode, transaction.node(), transaction.held_before().minus(survey.held));
      values.emplace_back("reset_to", format_time(closing.reset->to));
      values.emplace_back(cell_of_node(incident_cell::before_reset_prefix, transaction.node()),
                          mark_of(Holdings{meanwhile}));
      values.emplace_back(own_reset_cell(transaction, mode), survey.closed + 1);
      for (const std::string& each : closing.reset->exceptions)
        values.emplace_back(std::string{incident_cell::exception_prefix} + each, true);
    }
    change_incident(transaction, incident, actor, std::move(values));
    if (closing.reset) note_hearing_of_reset(transaction, find_incident(transaction, mode, id));
  };
  if (closing.reset) return write_reset(store, mode, id, survey.changing, actor.author, write_closing);
  store.write(write_closing);
  return 0;
}

std::uint64_t undo_reset(Store& store, Mode mode, Uuid id, const Actor& actor) {
  const std::scoped_lock turn{one_reset_at_a_time};
  std::optional<Incident> incident;
  IdSet of_reset;
  std::set<Subject> touched;
  {
    Snapshot snapshot = store.read();
    incident = find_incident(snapshot, mode, id);
    if (!incident->closed || !incident->reset_to)
      fail(Errc::conflict, "{} has no reset to undo", shown(incident->name));
    const auto time_of_reset = [&](WriterId writer) { return incident->record.value(reset_cell_of(writer)); };
    const IdSet by_resetters =
        snapshot.load_holdings().ids({}).where([&](WriterId writer) { return !time_of_reset(writer).is_null(); });
    scan_map_revisions(snapshot, mode, by_resetters, [&](const Revision& revision, bool) {
      if (!time_of_reset(revision.writer->id).same_as(revision.time)) return;
      of_reset.add(revision.id());
      touched.emplace(revision.writer->layer, revision.feature);
    });
  }
  const Actor undoing{actor.author, std::max(actor.now, *incident->closed + 2)};
  return write_each(
      store, mode, fmt::format("{} {} {}", undo_word, id.text(), actor.author), {touched.begin(), touched.end()},
      {.each = [&](Transaction& transaction,
                   const Subject& subject) { return undo_for(transaction, subject, *incident, of_reset, undoing); },
       .last =
           [&](Transaction& transaction) {
             const Incident current = find_incident(transaction, mode, id);
             Values cleared{{"reset_to", Value{}}};
             for (const Cell& each : current.record.cells)
               if (each.name.starts_with(incident_cell::reset_prefix)) cleared.emplace_back(each.name, Value{});
             change_incident(transaction, current, actor, std::move(cleared));
           }});
}

void finish_interrupted_resets(Store& store, Stamp now) {
  for (const Mode mode : {Mode::live, Mode::drill}) {
    const std::string note = store.read().meta(unfinished_meta(mode)).value_or("");
    const std::vector<std::string_view> words = split(note, ' ');
    const auto id = words.size() > 2 ? Uuid::parse(words[1]) : std::nullopt;
    if (!id) continue;
    const Actor actor{note.substr(words[0].size() + words[1].size() + 2), now};
    Snapshot snapshot = store.read();
    const Incident incident = find_incident(snapshot, mode, *id);
    if (!incident.closed || !incident.reset_to) {
      // Another box has undone it meanwhile.
      store.write([&](Transaction& transaction) { transaction.set_meta(unfinished_meta(mode), ""); });
    } else if (words[0] == undo_word) {
      undo_reset(store, mode, *id, actor);
    } else {
      const Reset reset = reset_of(incident);
      std::vector<Subject> changing;
      plan_reset(snapshot, incident, reset.to, *incident.closed, [&](const Reversion& each) {
        if (!reset.excepts(each.layer, each.current.id)) changing.emplace_back(each.layer, each.current.id);
      });
      write_reset(store, mode, *id, changing, actor.author, [&](Transaction& transaction) {
        change_incident(transaction, incident, actor, {{own_reset_cell(transaction, mode), *incident.closed + 1}});
      });
    }
  }
}

bool has_interrupted_reset(Reader& reader) {
  const std::unique_lock idle{one_reset_at_a_time, std::try_to_lock};
  return idle && std::ranges::any_of(std::array{Mode::live, Mode::drill}, [&](Mode mode) {
           return !reader.meta(unfinished_meta(mode)).value_or("").empty();
         });
}

}  // namespace xics
