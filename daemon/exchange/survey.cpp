#include "daemon/exchange/survey.hpp"

#include <algorithm>

#include "daemon/exchange/identities.hpp"
#include "storage/base/error.hpp"
#include "storage/lists/returned.hpp"

namespace xics {
namespace {

constexpr const char* several_sources = "*";

// A series is named by its source, the kind of its rows, and what tells it from others of that source, a line each.
std::set<std::string> sources_of(const std::vector<ListImport>& imports) {
  std::set<std::string> sources;
  for (const ListImport& each : imports) sources.insert(each.series.substr(0, each.series.find('\n')));
  sources.erase("");
  sources.erase(several_sources);
  return sources;
}

// Nothing for a row that will be rejected.
std::optional<ForeignFeature> converted(RowConverter& converter, SourceRow& row) {
  try {
    return converter.convert(row);
  } catch (const Error& error) {
    if (!error.is_bad_input()) throw;
    return std::nullopt;
  }
}

// A file that names no source may continue the series of one that did. A file of several towns does not.
bool may_continue(std::string_view series, std::string_view name) {
  return (name.starts_with('\n') ? series.substr(std::min(series.find('\n'), series.size())) : series)
      .starts_with(name);
}

std::optional<std::string> series_with_most(Reader& reader, const LayerKey& key, const std::vector<ListImport>& imports,
                                            const std::string& name, const std::vector<Uuid>& rows) {
  std::map<std::string, IdSet> written;
  for (const ListImport& each : imports)
    if (may_continue(each.series, name)) written[each.series].add(each.wrote);
  std::map<std::string, std::size_t> shared;
  for (const Uuid id : written.empty() ? std::vector<Uuid>{} : rows) {
    const IdSet revisions = reader.revision_ids(key, id);
    for (const auto& [series, ids] : written)
      if (!revisions.common(ids).empty()) ++shared[series];
  }
  const auto most = std::ranges::max_element(shared, {}, [](const auto& each) { return each.second; });
  return most != shared.end() ? std::optional{most->first} : std::nullopt;
}

// A short contact can bring the record of a list without its rows, and nothing can be said to differ from those.
bool is_held_whole(const std::vector<ListImport>& imports, const std::string& series, const Holdings& held) {
  IdSet written;
  for (const ListImport& each : imports)
    if (each.series == series) written.add(each.wrote);
  return !written.empty() && held.lacking(written).empty();
}

// Positive if the row is more like its feature in the drill than the live one, and negative if less.
int likeness_to_drill(Reader& reader, const LayerKey& live, const ForeignFeature& row) {
  const auto differences = [&](Mode mode) {
    const auto feature = reader.find({mode, live.id}, row.id);
    return std::ranges::count_if(row.cells, [&](const ForeignFeature::Cell& each) {
      return !feature || !feature->value(each.name).same_as(each.value);
    });
  };
  const auto lead = differences(Mode::live) - differences(Mode::drill);
  return lead > 0 ? 1 : lead < 0 ? -1 : 0;
}

}  // namespace

Survey survey_file(Node& node, Source& source, RowConverter converter, const LayerKey& key, const Layer& layer,
                   const ImportRequest& request, bool whole) {
  using By = RowConverter::Naming::By;
  constexpr std::size_t most_samples = 200;
  struct Enough {};
  Snapshot snapshot = node.store.read();
  const std::vector<ListImport> imports = list_imports(snapshot, key);
  const std::vector<LayerSummary> layers = snapshot.layers();
  const bool has_features = std::ranges::count(layers, key, &LayerSummary::layer) > 0;
  Identities identities{snapshot, key, layer, converter,
                        request.source.empty() ? sources_of(imports) : std::set<std::string>{}};
  // A table does not say which mode it was exported from, and a keyed row has one id in both.
  const bool may_be_drill = key.mode == Mode::live && !source.info().mode &&
                            ReturnedExport{snapshot, {Mode::drill, key.id}, source.info().format}.was_exported_here();
  std::int64_t drill_lead = 0;
  Survey survey;
  std::optional<Uuid> first;
  std::set<std::string> sources;
  std::vector<Uuid> samples;
  try {
    source.read([&](SourceRow& row) {
      node.check_running();
      const std::optional<ForeignFeature> feature = converted(converter, row);
      if (!feature) return;
      const RowConverter::Naming& naming = converter.naming();
      if (!first) {
        first = feature->id;
        survey.named_by = naming.by;
        survey.has_stamps =
            std::ranges::any_of(feature->cells, [](const auto& each) { return each.stamp.has_value(); });
      }
      const bool samples_ids = survey.named_by == By::id && !survey.has_stamps && samples.size() < most_samples;
      const bool compares_modes = may_be_drill && naming.by == By::id;
      if (compares_modes) drill_lead += likeness_to_drill(snapshot, key, *feature);
      std::optional<Uuid> known;
      if (naming.by == By::key && sources.size() < 2) sources.insert(naming.source);
      if (has_features && naming.by == By::key) known = identities.find(*feature);
      if (has_features && samples_ids && snapshot.find(key, feature->id)) known = feature->id;
      if (known && known != feature->id) survey.known_as.emplace(feature->id, *known);
      if (known && samples.size() < most_samples) samples.push_back(*known);
      const bool needs_more = survey.named_by == By::key
                                  ? has_features || (!naming.source.empty() && sources.size() < 2)
                                  : has_features && samples_ids;
      if (!whole && !needs_more && !compares_modes) throw Enough{};
    });
  } catch (const Enough&) {
    // The rest would say nothing new.
  }
  identities.check_places(request.accept_moved);
  survey.warnings = identities.warnings();
  if (drill_lead > 0 && !request.mode)
    ask_for("mode", "it looks like an export of the drill; give --mode drill, or --mode live to make its values real");
  if (drill_lead > 0) survey.warnings.emplace_back("it looks like an export of the drill, and goes into the live map");
  survey.has_known_rows = !samples.empty();

  const std::string issuer = sources.size() > 1 ? several_sources : sources.empty() ? "" : *sources.begin();
  survey.series = fmt::format("{}\n{}\n", issuer, survey.named_by == By::id ? "id " + source.info().author : "key");
  // One source may issue several lists for one layer. Those that share no row are series of their own.
  const auto known = series_with_most(snapshot, key, imports, survey.series, samples);
  survey.continues_series = known.has_value();
  if (known)
    survey.series = *known;
  else if (first && request.source.empty() && is_held_whole(imports, survey.series, node.store.holdings()))
    survey.series += first->text();
  return survey;
}

}  // namespace xics
