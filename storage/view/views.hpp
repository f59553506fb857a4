#pragma once

#include <chrono>
#include <mutex>

#include "storage/db/store.hpp"
#include "storage/view/filter.hpp"

namespace xics {

// How many features have each value of the status field. "" stands for none.
using StatusCounts = std::map<std::string, std::uint64_t>;

struct ViewRequest {
  LayerIndex::Scope scope;
  Filter filter{};
  // The field that StatusCounts are by; may be empty.
  std::string status{};
};

struct ListRequest {
  ViewRequest view;
  // A feature with no geometry is listed whatever the box, or nobody would ever see it.
  std::optional<Box> box{};
  // A field; empty for the time of the last change. Unset values come last either way.
  std::string sort{};
  bool descending = true;
  std::size_t limit = 0;
};

struct Listing {
  std::vector<Feature> features;
  // These four cover all that matches, and not only `features`.
  std::uint64_t matched = 0;
  StatusCounts statuses;
  std::map<std::string, double> totals;
  // By field, the values that its total leaves out because they are words, such as 約30.
  std::map<std::string, std::uint64_t> left_out;
  // What passes the filter but lies outside the box, and the extent of all that passes.
  std::uint64_t outside = 0;
  Box extent;
};

struct Cluster {
  Position centre;
  Box bounds;
  std::uint64_t count = 0;
  StatusCounts statuses;
};

// Every feature in the box is in `features` or counted in one cluster.
struct Picture {
  std::vector<Feature> features;
  std::vector<Cluster> clusters;
};

struct CopyRequest {
  LayerKey layer;
  // As for a list, a feature with no geometry is in every box.
  std::optional<Box> box{};
  std::uint64_t most_features = 0;
  std::uint64_t most_bytes = 0;
  // Must be the same function in every request, since its results are kept.
  Fingerprint (*fingerprint_of)(Reader&, const LayerKey&, const Feature&) = nullptr;
};
using Fingerprints = std::vector<std::pair<Uuid, Fingerprint>>;

// Answers the map and the list from indexes that it keeps while they are in use. Safe on any thread; blocks on disk.
class Views {
 public:
  explicit Views(Store& store) : store_{store} {}

  Listing list(const ListRequest& request);
  std::set<Uuid> matching(const ViewRequest& request);
  // `zoom` is as in XYZ tiles.
  Picture picture(const ViewRequest& request, const Box& box, int zoom);
  // Of the present features. Nothing when they pass either limit.
  std::optional<Fingerprints> fingerprints(const CopyRequest& request);

 private:
  // Copies have an index of their own. A list's is rebuilt for each new field, and must not wait for a first copy.
  enum class Purpose : bool { view, copy };
  struct Kept {
    std::mutex mutex;
    LayerIndex index;
    std::chrono::steady_clock::time_point used;
  };
  using Use = std::function<void(Reader&, const LayerIndex&, std::vector<std::uint32_t> passing)>;
  void with_rows(const ViewRequest& request, LayerIndex::Needs needs, const Use& use);
  void with_index(const LayerIndex::Scope& scope, const LayerIndex::Needs& needs,
                  const std::function<void(Reader&, const LayerIndex&)>& use, Purpose purpose = Purpose::view);
  bool changed_after(const LayerKey& layer, Stamp time);
  std::shared_ptr<Kept> kept_for(const LayerIndex::Scope& scope, Purpose purpose);

  Store& store_;
  std::mutex mutex_;
  // One index of the past for each layer, so that a slider in use does not evict the present.
  std::map<std::tuple<LayerKey, bool, bool, Purpose>, std::shared_ptr<Kept>> kept_;
};

// Counts rows by their status.
class StatusTally {
 public:
  StatusTally(const LayerIndex& index, const std::string& field);
  void add(StatusCounts& counts, std::uint32_t row) const;

 private:
  const std::vector<Value>* values_;
  std::string if_unset_;
};

// Drops the positions that are within `degrees` of the last one kept. Rings stay closed and valid.
Shape thinned(Shape shape, double degrees);

}  // namespace xics
