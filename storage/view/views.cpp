#include "storage/view/views.hpp"

#include <algorithm>

#include "storage/catalogue/implied_status.hpp"
#include "storage/db/sight.hpp"

namespace xics {

StatusTally::StatusTally(const LayerIndex& index, const std::string& field)
    : values_{field.empty() ? nullptr : &index.column(field)} {
  if (const std::string* implied = value_if_unset(index.scope().layer.id, field).text()) if_unset_ = *implied;
}

void StatusTally::add(StatusCounts& counts, std::uint32_t row) const {
  const std::string* status = values_ != nullptr ? (*values_)[row].text() : nullptr;
  ++counts[status != nullptr && !status->empty() ? *status : if_unset_];
}

std::shared_ptr<Views::Kept> Views::kept_for(const LayerIndex::Scope& scope, Purpose purpose) {
  constexpr std::chrono::minutes kept_unused{30};
  const auto now = std::chrono::steady_clock::now();
  // Those who see less have an index of their own, or a search would find what they may not read.
  const std::shared_ptr<const Catalogue> catalogue = store_.catalogue();
  const LayerKey as_seen{scope.layer.mode, scope.layer.id + Veil{*catalogue, scope.layer}.key()};
  const std::scoped_lock lock{mutex_};
  std::shared_ptr<Kept>& kept = kept_[{as_seen, scope.at.has_value(), scope.deleted, purpose}];
  if (!kept) kept = std::make_shared<Kept>();
  kept->used = now;
  std::erase_if(kept_, [&](const auto& entry) { return now - entry.second->used > kept_unused; });
  return kept;
}

void Views::with_index(const LayerIndex::Scope& scope, const LayerIndex::Needs& needs,
                       const std::function<void(Reader&, const LayerIndex&)>& use, Purpose purpose) {
  const std::shared_ptr<Kept> kept = kept_for(scope, purpose);
  // In this order: the index never goes back in time, and the snapshot has all that the holdings name.
  const std::scoped_lock lock{kept->mutex};
  const Holdings holdings = store_.holdings();
  Snapshot snapshot = store_.read();
  kept->index.refresh(snapshot, holdings, scope, needs);
  use(snapshot, kept->index);
}

bool Views::changed_after(const LayerKey& layer, Stamp time) {
  bool changed = false;
  for (const bool deleted : {false, true})
    with_index({layer, {}, deleted}, {}, [&](Reader&, const LayerIndex& index) {
      changed = changed || std::any_of(index.rows().begin(), index.rows().end(),
                                       [&](const LayerIndex::Row& row) { return row.updated > time; });
    });
  return changed;
}

std::set<Uuid> Views::matching(const ViewRequest& request) {
  std::set<Uuid> ids;
  with_rows(request, {}, [&](Reader&, const LayerIndex& index, const std::vector<std::uint32_t>& passing) {
    for (const std::uint32_t row : passing) ids.insert(index.rows()[row].id);
  });
  return ids;
}

std::optional<Fingerprints> Views::fingerprints(const CopyRequest& request) {
  if (!request.box && store_.read().summary(request.layer).features > request.most_features) return std::nullopt;
  std::optional<Fingerprints> found;
  const auto gather = [&](Reader& reader, const LayerIndex& index) {
    const std::vector<LayerIndex::Row>& rows = index.rows();
    std::vector<std::uint32_t> passing = Filter{}.apply(reader, index);
    std::erase_if(passing, [&](std::uint32_t row) {
      return request.box && !rows[row].bounds.empty() && !touches(reader, index, rows[row], *request.box);
    });
    if (passing.size() > request.most_features) return;
    Fingerprints all;
    all.reserve(passing.size());
    std::uint64_t bytes = 0;
    for (const std::uint32_t row : passing) {
      Fingerprint& known = index.fingerprint(row);
      if (known.bytes == 0) known = request.fingerprint_of(reader, request.layer, feature_of(reader, index, rows[row]));
      bytes += known.bytes;
      if (bytes > request.most_bytes) return;
      all.emplace_back(rows[row].id, known);
    }
    found = std::move(all);
  };
  with_index({request.layer}, {}, gather, Purpose::copy);
  return found;
}

void Views::with_rows(const ViewRequest& request, LayerIndex::Needs needs, const Use& use) {
  request.filter.add_needs(needs);
  if (!request.status.empty()) needs.fields.insert(request.status);
  // The big layers are reference data from before the incident, and must not be read again at each step of the slider.
  LayerIndex::Scope scope = request.scope;
  const std::optional<Filter::Against>& against = request.filter.against;
  if (scope.at && !changed_after(scope.layer, *scope.at) &&
      !(against && changed_after({scope.layer.mode, against->layer}, *scope.at)))
    scope.at.reset();
  with_index(scope, needs,
             [&](Reader& reader, const LayerIndex& index) { use(reader, index, request.filter.apply(reader, index)); });
}

}  // namespace xics
