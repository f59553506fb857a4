#include "storage/view/views.hpp"

namespace xics {

void StatusTally::add(StatusCounts& counts, std::uint32_t row) const {
  static const std::string none;
  const std::string* status = values_ != nullptr ? (*values_)[row].text() : nullptr;
  ++counts[status != nullptr ? *status : none];
}

std::shared_ptr<Views::Kept> Views::kept_for(const LayerIndex::Scope& scope) {
  constexpr std::chrono::minutes kept_unused{30};
  const auto now = std::chrono::steady_clock::now();
  const std::scoped_lock lock{mutex_};
  std::shared_ptr<Kept>& kept = kept_[{scope.layer, scope.at.has_value(), scope.deleted}];
  if (!kept) kept = std::make_shared<Kept>();
  kept->used = now;
  std::erase_if(kept_, [&](const auto& entry) { return now - entry.second->used > kept_unused; });
  return kept;
}

void Views::with_rows(const ViewRequest& request, LayerIndex::Needs needs, const Use& use) {
  request.filter.add_needs(needs);
  if (!request.status.empty()) needs.fields.insert(request.status);
  const std::shared_ptr<Kept> kept = kept_for(request.scope);
  // In this order: the index never goes back in time, and the snapshot has all that the holdings name.
  const std::scoped_lock lock{kept->mutex};
  const Holdings holdings = store_.holdings();
  Snapshot snapshot = store_.read();
  kept->index.refresh(snapshot, holdings, request.scope, needs);
  use(snapshot, kept->index, request.filter.apply(snapshot, kept->index));
}

}  // namespace xics
