#include "storage/db/store.hpp"

#include <sqlite3.h>

#include "storage/base/error.hpp"
#include "storage/base/progress.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/schema.hpp"
#include "storage/db/sight.hpp"

namespace xics {

namespace {

std::unique_ptr<Connection> open_for_writing(const Path& file, DamageLog& damage) {
  if (!std::filesystem::exists(file)) fail(Errc::damaged, "{} is missing", file.string());
  return std::make_unique<Connection>(file, Database::Access::write, &damage);
}

}  // namespace

struct Store::Waiter {
  const Job& job;
  Size size;
  const Sight* sight = ActingFor::writer();
  bool done = false;
  std::exception_ptr failure{};
  std::condition_variable wake{};
};

Snapshot::Snapshot(Store& store, std::unique_ptr<Connection> connection)
    : Reader{*connection, store.catalogue()}, store_{store}, owned_{std::move(connection)} {
  owned_->begin_reading();
}

Snapshot::~Snapshot() {
  constexpr std::size_t most_kept = 4;
  try {
    owned_->database().run("ROLLBACK");
  } catch (const Error&) {
    return;
  }
  const std::lock_guard lock{store_.state_mutex_};
  if (store_.idle_readers_.size() < most_kept) store_.idle_readers_.push_back(std::move(owned_));
}

Store::Store(Options options)
    : options_{std::move(options)},
      blobs_{options_.folder / "files", &damage_},
      writer_{open_for_writing(database_file(options_.folder), damage_)},
      catalogue_{Catalogue::shipped()} {
  Database& database = writer_->database();
  database.execute(fmt::format(
      "PRAGMA synchronous = {}; PRAGMA secure_delete = OFF; PRAGMA cache_size = -16000; PRAGMA temp_store = MEMORY; "
      "PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 33554432",
      options_.sync_to_disk ? "FULL" : "OFF"));
  // The log's index stays between runs, so that a node can start on a disk with no room to make it again.
  int persist = 1;
  sqlite3_file_control(database.handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &persist);
  const auto count_activity = [](void* activity) {
    ++*static_cast<std::atomic<std::uint32_t>*>(activity);
    return 0;
  };
  sqlite3_progress_handler(database.handle(), 20'000, count_activity, &activity_);
  migrate(*writer_, database_file(options_.folder));
  database.execute("PRAGMA journal_mode = WAL");

  data_version_ = database.integer("PRAGMA data_version");

  {
    Snapshot snapshot = read();
    holdings_ = snapshot.load_holdings();
    auto catalogue = std::make_shared<Catalogue>(*catalogue_);
    snapshot.scan(fleet_layer::definitions(), {}, [&](Feature&& definition) {
      catalogue->learn(snapshot.revisions(fleet_layer::definitions(), definition.id));
      return true;
    });
    catalogue_ = std::move(catalogue);
  }
  try {
    // Before anything relies on a definition, or on a row that the migration has left to be mended.
    while (mend()) continue;
  } catch (const Error& error) {
    if (error.code() != Errc::disk_full) throw;
  }
}

Store::~Store() = default;

Snapshot Store::read() {
  std::unique_ptr<Connection> connection;
  if (const std::lock_guard lock{state_mutex_}; !idle_readers_.empty()) {
    connection = std::move(idle_readers_.back());
    idle_readers_.pop_back();
  }
  if (!connection)
    connection = std::make_unique<Connection>(database_file(options_.folder), Database::Access::read, &damage_);
  return Snapshot{*this, std::move(connection)};
}

Holdings Store::holdings() const {
  const std::lock_guard lock{state_mutex_};
  return holdings_;
}

std::shared_ptr<const Catalogue> Store::catalogue() const {
  const std::lock_guard lock{state_mutex_};
  return catalogue_;
}

// The thread at the head of the queue commits for all that are waiting behind it.
void Store::write(const Job& job, Size size) {
  Waiter self{job, size};
  std::unique_lock lock{queue_mutex_};
  queue_.push_back(&self);
  self.wake.wait(lock, [&] { return self.done || queue_.front() == &self; });
  if (!self.done) {
    std::vector<Waiter*> group{&self};
    while (size == Size::small && group.size() < queue_.size() && queue_[group.size()]->size == Size::small)
      group.push_back(queue_[group.size()]);
    lock.unlock();
    try {
      commit_group(group);
    } catch (...) {
      for (Waiter* waiter : group)
        if (!waiter->failure) waiter->failure = std::current_exception();
      roll_back();
    }
    lock.lock();
    for (Waiter* waiter : group) {
      queue_.pop_front();
      waiter->done = true;
      waiter->wake.notify_one();
    }
    if (!queue_.empty()) queue_.front()->wake.notify_one();
  }
  if (self.failure) std::rethrow_exception(self.failure);
}

void Store::commit_group(const std::vector<Waiter*>& group) {
  const ActingFor the_node{nullptr};
  Database& database = writer_->database();
  auto commit = std::make_shared<Commit>(Commit{{}, holdings()});
  auto definitions = catalogue();
  const bool shared = group.size() > 1;
  database.run("BEGIN IMMEDIATE");
  const AwaitedThread awaited;
  for (Waiter* waiter : group) {
    if (shared) database.run("SAVEPOINT job");
    try {
      Transaction transaction{*writer_, definitions, commit->holdings, options_.writer, blobs_};
      const ActingFor acting{waiter->sight, ActingFor::Binds::writes};
      waiter->job(transaction);
      auto [changes, learnt] = transaction.finish();
      definitions = std::move(learnt);
      commit->holdings.add(changes.added);
      commit->holdings.remove(changes.lost);
      commit->changes.add(std::move(changes));
    } catch (...) {
      // After a full disk or an I/O error, SQLite has already undone the whole group.
      if (!shared || !database.in_transaction()) throw;
      waiter->failure = std::current_exception();
      database.run("ROLLBACK TO job");
      writer_->forget();
    }
    if (shared) database.run("RELEASE job");
  }
  database.run("COMMIT");
  ++activity_;
  {
    const std::lock_guard lock{state_mutex_};
    holdings_ = commit->holdings;
    catalogue_ = std::move(definitions);
  }
  if (listener_ && (!commit->changes.added.empty() || !commit->changes.lost.empty())) listener_(std::move(commit));
}

void Store::release_memory() {
  write([this](Transaction&) { writer_->database().release_memory(); });
  const std::lock_guard lock{state_mutex_};
  for (const auto& reader : idle_readers_) reader->database().release_memory();
}

void Store::roll_back() {
  writer_->forget();
  try {
    if (writer_->database().in_transaction()) writer_->database().execute("ROLLBACK");
  } catch (const Error&) {
    // The failure that led here is the one to report, and the next BEGIN reports this one if it lasts.
    return;
  }
}

}  // namespace xics
