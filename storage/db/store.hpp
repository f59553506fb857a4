#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "storage/db/transaction.hpp"
#include "storage/files/blob_store.hpp"

namespace xics {

class Store;

// A Reader on the store as it was when this was made. Holding one keeps the write-ahead log from being reused.
class Snapshot final : public Reader {
 public:
  ~Snapshot();

 private:
  friend class Store;
  Snapshot(Store& store, std::unique_ptr<Connection> connection);
  Store& store_;
  std::unique_ptr<Connection> owned_;
};

// A node's database and attachment files. Safe on any thread. Calls block on the disk, so keep them off the I/O loop.
// One process at a time may have a folder's store open.
class Store {
 public:
  struct Options {
    Path folder;
    // `process` must be fresh and random each time a store is opened.
    LocalWriter writer;
    // Off in simulations, whose crashes are not power cuts.
    bool sync_to_disk = true;
  };
  struct Commit {
    Changes changes;
    Holdings holdings;
  };
  using Job = std::function<void(Transaction&)>;
  // A bulk job commits alone, so that it needs no undo log and keeps no small edit waiting for its outcome.
  enum class Size : bool { small, bulk };

  static Path database_file(const Path& folder) { return folder / "xics.sqlite"; }

  // The database must exist: see create_database.
  explicit Store(Options options);
  ~Store();

  Snapshot read();
  // Does all of the job or, if it throws, none of it. Once this returns, the result survives a power cut.
  // Jobs that wait together share one commit, and may run on each other's threads.
  void write(const Job& job, Size size = Size::small);

  // Empties the page caches. It writes nothing.
  void release_memory();

  // What reads have found wrong.
  [[nodiscard]] DamageLog& damage() { return damage_; }
  // Mends a few of those things, in a commit of its own. Returns false when there were none.
  bool mend();
  // Whether another program has written to the database since this was last asked.
  bool changed_from_outside();
  // Makes the next reads come from the disk.
  void drop_system_cache();

  // Changes while a long write is making progress.
  [[nodiscard]] std::uint32_t activity() const { return activity_; }

  [[nodiscard]] Holdings holdings() const;
  [[nodiscard]] std::shared_ptr<const Catalogue> catalogue() const;
  [[nodiscard]] BlobStore& blobs() { return blobs_; }
  [[nodiscard]] const Path& folder() const { return options_.folder; }
  [[nodiscard]] std::uint64_t process() const { return options_.writer.process; }

  // Called after each commit that changed the holdings, in order, before any of its writers returns. It must not write.
  // Set it while nothing else is writing.
  void on_commit(std::function<void(std::shared_ptr<const Commit>)> listener) { listener_ = std::move(listener); }

  // Set it while nothing else is writing. See LocalWriter::sound_time.
  void take_time_from(std::function<std::optional<Stamp>()> clock) { options_.writer.sound_time = std::move(clock); }
  [[nodiscard]] std::optional<Stamp> sound_time() const {
    return options_.writer.sound_time ? options_.writer.sound_time() : std::nullopt;
  }

 private:
  friend class Snapshot;
  struct Waiter;
  void commit_group(const std::vector<Waiter*>& group);
  void roll_back();

  Options options_;
  DamageLog damage_;
  // Closing it would drop SQLite's locks on the file, so it outlives the connections.
  std::optional<File> advised_;
  std::int64_t data_version_ = 0;
  BlobStore blobs_;
  std::atomic<std::uint32_t> activity_ = 0;
  std::unique_ptr<Connection> writer_;
  std::function<void(std::shared_ptr<const Commit>)> listener_;

  std::mutex queue_mutex_;
  std::deque<Waiter*> queue_;

  mutable std::mutex state_mutex_;
  Holdings holdings_;
  std::shared_ptr<const Catalogue> catalogue_;
  std::vector<std::unique_ptr<Connection>> idle_readers_;
};

}  // namespace xics
