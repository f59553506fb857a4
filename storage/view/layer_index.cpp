#include "storage/view/layer_index.hpp"

#include <algorithm>

#include "storage/view/search.hpp"

namespace xics {
namespace {

// After more new revisions than this, one pass over the table is quicker than finding each feature.
constexpr std::uint64_t most_revisions_to_follow = 5'000;
// A field of a national layer takes 5 to 10 MB, so those that nobody is using do not pile up.
constexpr std::size_t most_spare_columns = 4;

std::string search_text_of(const Feature& feature, const Layer* layer) {
  std::string text;
  for (const Cell& each : feature.cells) {
    if (!cell::is_field(each.name) || each.value.is_null() || each.value.flag() != nullptr) continue;
    const Field* field = layer != nullptr ? layer->field(each.name) : nullptr;
    // Every number would be found somewhere in the digits of coordinates.
    if (field != nullptr && field->automatic == Automatic::lonlat) continue;
    const std::string value = each.value.canonical();
    text.append(search_key(value)).push_back('\n');
    if (field == nullptr) continue;
    for (const Labels& choice : field->choices)
      if (label_in_japanese(choice, "") == value)
        for (const auto& [language, label] : choice)
          if (label != value) text.append(search_key(label)).push_back('\n');
  }
  text.shrink_to_fit();
  return text;
}

}  // namespace

void LayerIndex::refresh(Reader& reader, const Holdings& holdings, const Scope& scope, const Needs& needs) {
  if (!covers(scope, needs) || !catch_up(reader, holdings)) rebuild(reader, scope, needs);
  holdings_ = holdings;
}

bool LayerIndex::covers(const Scope& scope, const Needs& needs) const {
  return holdings_ && scope.layer == scope_.layer && scope.at == scope_.at && scope.deleted == scope_.deleted &&
         (searchable_ || !needs.search) && std::all_of(needs.fields.begin(), needs.fields.end(), [&](const auto& name) {
           return columns_.contains(name);
         });
}

bool LayerIndex::catch_up(Reader& reader, const Holdings& holdings) {
  // Revisions are lost only to damage.
  if (!holdings_->minus(holdings).revisions().empty()) return false;
  const IdSet news = holdings.minus(*holdings_).where([&](WriterId id) {
    const auto writer = id.is_file() ? nullptr : reader.writer(id);
    return writer && writer->layer == scope_.layer;
  });
  if (news.count() > most_revisions_to_follow) return false;
  holdings_.reset();
  std::set<Uuid> changed;
  for (const auto& [writer, seqs] : news)
    reader.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
      changed.insert(revision.feature);
      return true;
    });
  for (const Uuid id : changed) {
    const std::optional<Feature> feature = reader.find(scope_.layer, id, scope_.at);
    const std::optional<std::size_t> row = row_of(id);
    if (feature && feature->deleted() == scope_.deleted) {
      if (!row) appended_[id] = rows_.size();
      put(row.value_or(rows_.size()), *feature, reader.catalogue().find(scope_.layer.id));
    } else if (row) {
      rows_[*row].gone = true;
    }
  }
  return true;
}

void LayerIndex::rebuild(Reader& reader, const Scope& scope, const Needs& needs) {
  // The map and the list ask in turn for different things, and must not evict each other's.
  std::set<std::string> fields = needs.fields;
  for (const auto& [name, values] : columns_)
    if (fields.size() < needs.fields.size() + most_spare_columns) fields.insert(name);
  const bool searchable = searchable_ || needs.search;
  *this = {};
  scope_ = scope;
  searchable_ = searchable;
  const auto expected = static_cast<std::size_t>(scope.deleted ? 0 : reader.summary(scope.layer).features);
  rows_.reserve(expected);
  for (const std::string& name : fields) columns_[name].reserve(expected);
  const Layer* layer = reader.catalogue().find(scope.layer.id);
  reader.scan(scope.layer, {.show = scope.deleted ? Query::Show::deleted : Query::Show::present, .at = scope.at},
              [&](Feature&& feature) {
                put(rows_.size(), feature, layer);
                return true;
              });
}

std::optional<std::size_t> LayerIndex::row_of(Uuid id) const {
  if (const auto found = appended_.find(id); found != appended_.end()) return found->second;
  const auto end = rows_.end() - std::ssize(appended_);
  const auto found = std::partition_point(rows_.begin(), end, [&](const Row& row) { return row.id < id; });
  if (found == end || found->id != id) return std::nullopt;
  return static_cast<std::size_t>(found - rows_.begin());
}

void LayerIndex::put(std::size_t row, const Feature& feature, const Layer* layer) {
  const auto set = [row](auto& values, auto value) {
    if (row == values.size()) values.emplace_back();
    values[row] = std::move(value);
  };
  const Geometry* geometry = feature.geometry();
  set(rows_, Row{feature.id, geometry != nullptr ? geometry->bounds() : Box{}, feature.updated(), feature.published()});
  for (auto& [name, values] : columns_) set(values, feature.value(name));
  if (searchable_) set(search_texts_, search_text_of(feature, layer));
  if (row < fingerprints_.size()) fingerprints_[row] = {};
}

Fingerprint& LayerIndex::fingerprint(std::size_t row) const {
  fingerprints_.resize(rows_.size());
  return fingerprints_[row];
}

}  // namespace xics
