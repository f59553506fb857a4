#include "storage/briefing/summary.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/briefing/twins.hpp"
#include "storage/db/sight.hpp"
#include "storage/edit/entry.hpp"
#include "storage/incidents/incidents.hpp"
#include "storage/incidents/marks.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"
#include "storage/view/filter.hpp"

namespace xics {
namespace {

constexpr std::string_view held_at_briefing = "_held:briefed";

struct FigureTerms {
  std::string name;
  // One, or one for each preset's layer.
  std::vector<std::string_view> tallies;
  Likeness likeness{};
};

const std::vector<FigureTerms>& figure_terms() {
  // Next door is another household, and a road's name runs for miles. A school's grounds are wide.
  constexpr Likeness household{"address", 50};
  constexpr Likeness road{"name", 50, 10};
  constexpr Likeness shelter{"name", 500, 30, true};
  static const std::vector<FigureTerms> terms{
      {"cases", {"count search_rescue where status!=活動完了|活動対象外・不要"}},
      {"trapped", {trapped_term}},
      {"missing", {"sum search_rescue.missing", "sum muni_damage.missing"}, household},
      {"rescued", {"sum search_rescue.rescued"}},
      {"roads_cut",
       {"count road_damage where status=通行不能",
        "count muni_road_restriction where status=通行不能|通行不能(復旧中)"},
       road},
      {"shelters", {"count shelter where status=開設", "count muni_shelter where status=開設済|常設"}, shelter},
      {"evacuees",
       {"sum shelter.evacuees where status=開設", "sum muni_shelter.occupants where status=開設済|常設"},
       shelter},
  };
  return terms;
}

std::map<std::string, Value> reported_figures(const Feature& briefing) {
  std::map<std::string, Value> figures;
  const Json json = Json::parse(briefing.text("figures"), nullptr, false);
  if (json.is_object())
    for (const auto& item : json.items())
      if (item.value().is_number()) figures[item.key()] = scalar_from_json(item.value());
  return figures;
}

// Returns what was held then.
Holdings find_since(Reader& reader, Mode mode, Summary& summary) {
  // A briefing's figures are of the same layers as those that the asker has just been given.
  const ActingFor the_node{nullptr};
  Value mark;
  reader.scan({mode, std::string{record_layer::briefing}}, {}, [&](Feature&& briefing) {
    const auto time = parse_rfc3339(briefing.text("held_at"));
    if (!time || (summary.since && *time <= summary.since->time)) return true;
    summary.since = {true, *time, briefing.text("author"), reported_figures(briefing)};
    mark = briefing.value(held_at_briefing);
    return true;
  });
  if (const auto incident = incident_at(reader, mode);
      incident && (!summary.since || summary.since->time < incident->opened)) {
    summary.since = {false, incident->opened};
    for (const auto& [name, figure] : figures_of(reader, mode, incident->opened))
      summary.since->figures[name] = figure.value;
    mark = incident->record.value(incident_cell::held_at_opening);
  }
  return read_mark(mark);
}

void count_news(Reader& reader, Mode mode, const Holdings& held, const Holdings& known, Summary& summary) {
  std::set<std::pair<LayerKey, Uuid>> edited;
  scan_map_revisions(reader, mode, held.minus(known), [&](const Revision& revision, bool only) {
    if (only && revision.find(cell::deleted) == nullptr)
      ++summary.news[revision.writer->layer.id].added;
    else
      edited.emplace(revision.writer->layer, revision.feature);
  });
  for (const auto& [layer, id] : edited) {
    std::vector<Revision> revisions = reader.revisions(layer, id);
    const bool is_there = !Merge{revisions}.feature().deleted();
    std::erase_if(revisions, [&](const Revision& each) { return !known.contains(each.id()); });
    const bool was_there = !revisions.empty() && !Merge{revisions}.feature().deleted();
    if (!is_there && !was_there) continue;
    Summary::LayerNews& news = summary.news[layer.id];
    ++(!was_there ? news.added : is_there ? news.changed : news.deleted);
  }
}

void find_sources(Reader& reader, Mode mode, const Holdings& held, Summary& summary) {
  IdSet latest;
  for (const auto& [writer, seqs] : held.ids({})) latest.add({writer, seqs.highest()});
  scan_map_revisions(reader, mode, latest, [&](const Revision& revision, bool) {
    const auto [source, is_first] = summary.sources.try_emplace(revision.writer->node);
    if (is_first || source->second.time < revision.time)
      source->second = {revision.writer->node_name, revision.time, revision.author};
  });
}

}  // namespace

Figures figures_of(Reader& reader, Mode mode, std::optional<Stamp> at) {
  Figures figures;
  for (const auto& [name, terms, likeness] : figure_terms()) {
    Tally::Answer total;
    double sum = 0;
    bool unknown = false;
    for (const std::string_view term : terms) {
      const Tally::Answer part = Tally{reader.catalogue(), term}.answer(reader, mode, at);
      sum += as_number(part.value).value_or(0);
      unknown = unknown || part.value.is_null();
      total.unset += part.unset;
      total.words += part.words;
    }
    if (terms.size() == 2) {
      const Overlap twice = overlap_of(reader, mode, at, Tally{reader.catalogue(), terms[0]},
                                       Tally{reader.catalogue(), terms[1]}, likeness);
      sum -= twice.amount;
      total.unset -= twice.unset;
      total.words -= twice.words;
      total.twins = twice.pairs;
    }
    if (!unknown || sum != 0) total.value = number_value(sum);
    figures.emplace_back(name, std::move(total));
  }
  return figures;
}

Summary summarise(Reader& reader, Mode mode, const Holdings& held) {
  Summary summary{figures_of(reader, mode), {}, {}, {}};
  count_news(reader, mode, held, find_since(reader, mode, summary), summary);
  find_sources(reader, mode, held, summary);
  return summary;
}

Uuid record_briefing(Transaction& transaction, Mode mode, const Actor& actor, const Holdings& held) {
  Json figures;
  for (const auto& [name, figure] : figures_of(transaction, mode)) figures[name] = to_json(figure.value);
  const Uuid id = Uuid::random();
  Slot slot = transaction.open({mode, std::string{record_layer::briefing}}, id);
  write_cells(transaction, slot, actor,
              {{"held_at", format_time(actor.now)},
               {"figures", json_text(figures)},
               {"author", actor.author},
               {std::string{held_at_briefing}, mark_of(held)}},
              Conflicts::none);
  return id;
}

}  // namespace xics
