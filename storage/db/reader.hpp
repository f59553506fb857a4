#pragma once

#include <functional>
#include <memory>

#include "storage/catalogue/catalogue.hpp"
#include "storage/model/attachment.hpp"
#include "storage/model/damage.hpp"
#include "storage/model/holdings.hpp"
#include "storage/model/receipt.hpp"
#include "storage/model/revision.hpp"

namespace xics {

class Connection;

// Features come in UUID order, which is the same on every node.
struct Query {
  enum class Show { present, deleted, both };
  Show show = Show::present;
  std::optional<Box> box{};
  std::vector<std::pair<std::string, Value>> equal{};
  std::optional<Stamp> at{};
  std::optional<Uuid> after{};
  // Any other condition. Every feature is then read, so prefer those above.
  std::function<bool(const Feature&)> also{};
};

struct LayerSummary {
  LayerKey layer;
  std::uint64_t features = 0;
  // Only grows.
  Box extent{};
};

// One consistent view of the store, for one thread. A layer that has never been written is simply empty.
// All that it reads is verified. A damaged row is made up from its revisions, and a damaged revision is left out.
class Reader {
 public:
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  [[nodiscard]] const Catalogue& catalogue() const { return *catalogue_; }
  std::vector<LayerSummary> layers();
  LayerSummary summary(const LayerKey& layer);

  // Also finds a deleted feature.
  std::optional<Feature> find(const LayerKey& layer, Uuid id, std::optional<Stamp> at = {});
  // Stops when `visit` returns false.
  void scan(const LayerKey& layer, const Query& query, const std::function<bool(Feature&&)>& visit);
  std::uint64_t count(const LayerKey& layer, const Query& query);

  // In order of arrival, so each follows those that it replaced. `pick` is asked newest first, and spares reading more.
  enum class Pick { take, skip, stop };
  std::vector<Revision> revisions(const LayerKey& layer, Uuid id, const std::function<Pick(RevisionId)>& pick = {});
  IdSet revision_ids(const LayerKey& layer, Uuid id);
  // In sequence order, until `visit` returns false. `only` says that its feature has no other revision.
  void scan_revisions(WriterId writer, const Ranges& seqs, const std::function<bool(Revision&&, bool only)>& visit);
  // Null when none of its revisions is held.
  std::shared_ptr<const Writer> writer(WriterId id);

  // By layer and UUID.
  std::vector<std::pair<LayerKey, Uuid>> features_in_conflict(Mode mode);

  std::uint64_t count_features_in_conflict();

  // The file that an id on the thumbnails or originals track stands for, once its revision is held.
  std::optional<Blob> blob(RevisionId file_id);
  IdSet ids_of_blob(const Hash& sha256);
  // The files that `held` names, each once.
  std::vector<Blob> blobs_among(const Holdings& held);

  Holdings load_holdings();
  std::vector<Receipt> load_receipts();
  // A setting of this node alone.
  std::optional<std::string> meta(std::string_view name);
  DamageRecord damage_record() { return DamageRecord::parse(meta(DamageRecord::setting)); }

  // The damage that this reader has met, as sentences. The audits below only read in order to meet it.
  std::vector<std::string> take_findings();
  // The tables' shape, and the names behind their numbers. Unless it returns true, the other audits may fail.
  bool audit_layout();
  // Whether its revisions are sound, and give its row, its place in the spatial index and its conflicts.
  bool audit_feature(const LayerKey& layer, Uuid id);
  // The same for the next `most` features. Moves `after` on, or clears it at the end. Returns how many there were.
  std::uint64_t audit_features(const LayerKey& layer, std::optional<Uuid>& after, std::uint64_t most);
  // Whether the counts and the holdings match the tables. They may not while a feature is damaged.
  void audit_totals();

 protected:
  Reader(Connection& connection, std::shared_ptr<const Catalogue> catalogue)
      : connection_{connection}, catalogue_{std::move(catalogue)} {}
  ~Reader() = default;

  Connection& connection_;
  std::shared_ptr<const Catalogue> catalogue_;
};

}  // namespace xics
