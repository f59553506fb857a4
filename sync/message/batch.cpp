#include "sync/message/batch.hpp"

#include <algorithm>
#include <set>

#include "storage/base/limits.hpp"
#include "storage/incidents/incidents.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

struct LayerDemand {
  int rank = 0;
  bool stale = true;
  std::uint64_t count = 0;
  std::vector<WriterId> writers;
};

// Within a rank, fresh edits and then short queues go first, so that a bulk load holds up nothing else.
std::optional<std::pair<LayerKey, LayerDemand>> most_urgent_layer(Reader& reader, const BatchRequest& request) {
  std::map<LayerKey, LayerDemand> layers;
  for (const auto& [id, seqs] : request.wanted) {
    const auto writer = reader.writer(id);
    if (!writer) continue;
    LayerDemand& demand = layers[writer->layer];
    demand.rank = reader.catalogue().sync_rank(writer->layer);
    demand.stale = demand.stale && request.fresh.of(id).empty();
    demand.count += seqs.count();
    demand.writers.push_back(id);
  }
  const auto best = std::min_element(layers.begin(), layers.end(), [](const auto& a, const auto& b) {
    return std::tie(a.second.rank, a.second.stale, a.second.count) <
           std::tie(b.second.rank, b.second.stale, b.second.count);
  });
  if (best == layers.end() || best->second.rank >= request.before_rank) return std::nullopt;
  return *best;
}

class BatchBuilder {
 public:
  BatchBuilder(Reader& reader, const BatchRequest& request, const LayerKey& key)
      : reader_{reader}, request_{request}, key_{key}, layer_{reader.catalogue().get_or_bare(key.id)} {}

  // Returns whether there is room for more.
  bool add_from(WriterId writer, const Ranges& seqs) {
    if (!full_ && !seqs.empty())
      reader_.scan_revisions(writer, seqs, [&](Revision&& revision, bool only) {
        if (!batch_.ids.contains(revision.id())) add_feature_of(std::move(revision), only);
        return !full_;
      });
    return !full_;
  }

  std::optional<Batch> finish(int rank) {
    if (units_.empty()) return std::nullopt;
    batch_.rank = rank;
    batch_.features = units_.size();
    batch_.layer = key_;
    batch_.first_feature = units_.front().feature.id;
    const auto incident = incident_at(reader_, key_.mode);
    batch_.zip = encode_message(key_, layer_, std::move(units_), request_.detail, incident ? incident->name : "");
    return std::move(batch_);
  }

 private:
  static constexpr std::size_t weight_of_id = 24;

  void add_missing_revisions(Unit& unit) {
    if (!missing_)
      missing_ = request_.sender_holds.minus(request_.receiver_holds)
                     .where([&](WriterId id) {
                       const auto writer = id.is_file() ? nullptr : reader_.writer(id);
                       return writer && writer->layer == key_;
                     })
                     .minus(batch_.ids);
    // Stopping once nothing is missing keeps a long history from being read for one new edit.
    unit.revisions = reader_.revisions(key_, unit.feature.id, [&](RevisionId id) {
      if (request_.receiver_holds.contains(id)) {
        unit.continues = true;
        return missing_->empty() ? Reader::Pick::stop : Reader::Pick::skip;
      }
      missing_->remove(IdSet::of_one(id));
      return Reader::Pick::take;
    });
  }

  Unit unit_of(Revision&& revision, bool only) {
    Unit unit{{revision.feature, {}}, {}};
    if (only && try_fast_forward(unit.feature, revision)) {
      unit.revisions.push_back(std::move(revision));
      return unit;
    }
    unit.feature = reader_.find(key_, revision.feature).value_or(unit.feature);
    add_missing_revisions(unit);
    return unit;
  }

  void add_feature_of(Revision&& revision, bool only) {
    const bool alone = request_.suspect.contains(revision.id());
    Unit unit = unit_of(std::move(revision), only);
    if (unit.revisions.empty()) return;
    std::size_t shown = 0;
    if (request_.detail == Detail::whole)
      for (const Cell& each : unit.feature.cells) shown += each.value.weight();

    std::size_t listed = 0;
    std::size_t kept = 0;
    const std::size_t room = std::min(std::max(request_.budget, shown), limits::revision_bytes);
    for (; kept < unit.revisions.size(); ++kept) {
      const std::size_t next = unit.revisions[kept].weight() + weight_of_id;
      if (kept > 0 && listed + next > room) break;
      listed += next;
    }
    const bool split = kept < unit.revisions.size();
    unit.revisions.resize(kept);

    const std::size_t weight = std::max(shown, listed);
    full_ = alone || split || batch_.weight + weight > request_.budget;
    if (full_ && !units_.empty()) return;
    for (const Revision& each : unit.revisions) batch_.ids.add(each.id());
    batch_.weight += weight;
    // Every column's name and stamp is repeated for each feature: little on the wire, but all of it in memory.
    constexpr std::size_t column_text_bytes = 70;
    text_bytes_ += 2 * weight + column_text_bytes * std::max(layer_.fields.size(), unit.feature.cells.size());
    // Larger messages no longer fit the processor's cache, and are slower to make and to read.
    full_ = full_ || text_bytes_ > 700 * limits::kib;
    units_.push_back(std::move(unit));
  }

  Reader& reader_;
  const BatchRequest& request_;
  LayerKey key_;
  Layer layer_;
  std::optional<IdSet> missing_;
  std::vector<Unit> units_;
  Batch batch_;
  std::size_t text_bytes_ = 0;
  bool full_ = false;
};

}  // namespace

IdSet definition_if_personal(Reader& reader, const LayerKey& key) {
  const Layer* layer = reader.catalogue().find(key.id);
  if (layer == nullptr || (!layer->personal && std::ranges::none_of(layer->fields, &Field::personal))) return {};
  return reader.revision_ids(fleet_layer::definitions(), definition_id(key.id));
}

std::optional<Batch> next_batch(Reader& reader, const BatchRequest& request) {
  const auto urgent = most_urgent_layer(reader, request);
  if (!urgent) return std::nullopt;
  const auto& [key, demand] = *urgent;
  const IdSet due = request.receiver_holds.lacking(definition_if_personal(reader, key)).minus(request.turned_down);
  if (!due.empty()) {
    BatchBuilder definition{reader, request, fleet_layer::definitions()};
    for (const auto& [writer, seqs] : due) definition.add_from(writer, seqs);
    if (auto batch = definition.finish(reader.catalogue().sync_rank(fleet_layer::definitions()))) return batch;
  }
  BatchBuilder builder{reader, request, key};
  for (const WriterId writer : demand.writers)
    builder.add_from(writer, request.fresh.of(writer).common(request.wanted.of(writer)));
  for (const WriterId writer : demand.writers) builder.add_from(writer, request.wanted.of(writer));
  return builder.finish(demand.rank);
}

}  // namespace xics
