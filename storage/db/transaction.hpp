#pragma once

#include <span>

#include "storage/db/reader.hpp"

namespace xics {

class BlobStore;
class LayerTable;

// The setting that holds the time of this node's latest edit, against which a clock can be checked.
constexpr std::string_view last_write_setting = "last write";

// This process as a writer.
struct LocalWriter {
  std::uint64_t process = 0;
  NodeId node{};
  std::string node_name;
  std::map<LayerKey, std::uint32_t> streams{};
  // The node's time, or nothing while it has reason to doubt it. Empty for a store that is only being copied.
  std::function<std::optional<Stamp>()> sound_time{};
  // Its own ids that were lost to damage. Other nodes may hold them, so they are never used again.
  IdSet given_up{};
};

// What one commit did, for those who watch the store.
struct Changes {
  struct Touched {
    Uuid id;
    bool created;
    bool deleted;
    std::string author;
    std::string node_name;
  };
  struct InLayer {
    std::uint64_t count = 0;
    // The first few.
    std::vector<Touched> features;
  };
  static constexpr std::size_t most_listed = 100;

  IdSet added;
  // No longer held, because they were damaged.
  IdSet lost;
  std::map<LayerKey, InLayer> layers;
  // The latest time of an edit made by this process.
  std::optional<Stamp> own_edit_time;
  // The same for an edit under this node's key by another process: an earlier run, or a copy of this box.
  std::optional<Stamp> namesake_edit_time;

  void add(Changes&& other);
};

// One feature, opened for writing. Valid within its transaction, and one at a time for each feature.
class Slot {
 public:
  // Has no cells when the feature is unknown.
  [[nodiscard]] const Feature& feature() const { return feature_; }
  [[nodiscard]] bool exists() const { return !feature_.cells.empty(); }
  [[nodiscard]] const LayerKey& layer() const { return layer_; }

 private:
  friend class Transaction;
  LayerKey layer_;
  Feature feature_;
  std::int64_t fid_ = 0;
  std::int64_t last_revision_ = 0;
  std::optional<std::vector<Revision>> revisions_;
};

// Writes, and reads that see them. Store::write makes one and commits it.
class Transaction final : public Reader {
 public:
  Transaction(Connection& connection, std::shared_ptr<const Catalogue> catalogue, const Holdings& held,
              LocalWriter& local, const BlobStore& blobs)
      : Reader{connection, std::move(catalogue)}, held_{held}, local_{local}, blobs_{blobs} {}

  Slot open(const LayerKey& layer, Uuid id);
  // Read on first use, since the common edit needs none.
  const std::vector<Revision>& revisions_of(Slot& slot);

  // Gives the draft the next id of this process and applies it. An attachment is added by a revision of its own.
  void record(Slot& slot, Revision draft);
  // The id that record() would give next, for a revision that adds no attachment.
  RevisionId next_id(const LayerKey& layer);
  [[nodiscard]] const std::string& node_name() const { return local_.node_name; }
  [[nodiscard]] NodeId node() const { return local_.node; }
  [[nodiscard]] std::optional<Stamp> sound_time() const {
    return local_.sound_time ? local_.sound_time() : std::nullopt;
  }

  // Takes in other nodes' revisions of one feature, in any order. Returns how many were not yet held.
  std::size_t apply(std::span<const Revision> revisions);
  [[nodiscard]] bool holds(RevisionId id) const { return held_.contains(id) || changes_.added.contains(id); }

  // All that was held before this transaction, and all that it has added so far.
  [[nodiscard]] const Holdings& held_before() const { return held_; }
  [[nodiscard]] const IdSet& added() const { return changes_.added; }

  // Call once the file is whole in the BlobStore.
  void mark_blob_held(const Hash& sha256);
  // `before` is what was saved last, so that only the buckets that differ are written.
  void save_receipt(const Receipt& receipt, const Holdings& before);
  void forget_receipts();
  void set_meta(std::string_view name, std::string_view value);

  // Each does nothing unless it finds the damage itself. A feature is mended also when a write to it meets damage.
  void mend(const LayerKey& layer, Uuid id);
  void mend_file(const Hash& sha256);
  void mend_guards();

  // For Store: writes the totals that were kept in memory, and hands over the outcome.
  std::pair<Changes, std::shared_ptr<const Catalogue>> finish();

 private:
  struct Totals {
    std::int64_t features = 0;
    Box extent;
  };
  LayerTable& table_for_writing(const LayerKey& layer);
  WriterId own_writer(const LayerKey& layer, Track track);
  Seq next_seq(WriterId writer) const;
  void append(Slot& slot, LayerTable& table, const Revision& revision);
  void register_files(const Revision& revision);
  void merge_into(Slot& slot, std::span<const Revision* const> revisions);
  void judge_time(Revision& draft);
  void restate(Slot& slot, std::vector<Revision> drafts);
  void save(Slot& slot, LayerTable& table, const std::optional<Geometry>& old_geometry);
  void note(const Slot& slot, const Revision& latest, bool created);
  void list_conflicts(const LayerTable& table, Uuid id, bool any);
  void learn_if_definition(Slot& slot);
  void locate(Slot& slot, const LayerTable& table);
  void give_up(RevisionId id, DamageRecord& record);
  void drop_revision(std::int64_t key, DamageRecord& record);
  void record_again(Slot& slot, LayerTable& table, Revision draft);

  const Holdings& held_;
  LocalWriter& local_;
  const BlobStore& blobs_;
  Changes changes_;
  std::map<std::int64_t, Totals> totals_;
  ByteWriter body_;
  // Asked once, since a bulk write would otherwise spend much of its time on the clock.
  std::optional<bool> doubts_time_;
};

}  // namespace xics
