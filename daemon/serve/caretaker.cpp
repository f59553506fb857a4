#include "daemon/serve/caretaker.hpp"

#include <malloc.h>
#include <systemd/sd-daemon.h>

#include <condition_variable>
#include <thread>

#include "daemon/node/log.hpp"
#include "storage/repair/check.hpp"

namespace xics {

namespace {

// An hour at a time, because these jobs compute for long with nothing to show, and each restart begins them anew.
void ask_systemd_for_time(const std::stop_token& stop) {
  std::uint64_t watchdog = 0;
  const bool watched = sd_watchdog_enabled(0, &watchdog) > 0;
  std::mutex unshared;
  std::unique_lock lock{unshared};
  std::condition_variable_any stopped;
  ProgressWatch progress;
  bool asked = false;
  while (!stopped.wait_for(lock, stop, std::chrono::seconds{2}, [&] { return stop.stop_requested(); })) {
    if (!progress.saw_progress() && asked) continue;
    sd_notify(0,
              watched ? "EXTEND_TIMEOUT_USEC=3600000000\nWATCHDOG_USEC=3600000000" : "EXTEND_TIMEOUT_USEC=3600000000");
    asked = true;
  }
  if (asked && watched) sd_notify(0, fmt::format("WATCHDOG_USEC={}", watchdog).c_str());
}

}  // namespace

void keep_systemd_waiting(const std::function<void()>& job) {
  const AwaitedThread awaited;
  const std::jthread asker{&ask_systemd_for_time};
  job();
}

void Caretaker::start(std::atomic<bool>& running, std::function<void()> job) {
  if (running.exchange(true)) return;
  in_background_([&running, job = std::move(job)] {
    try {
      job();
    } catch (const std::exception& error) {
      log(Severity::warning, "{}", error.what());
    }
    running = false;
  });
}

void Caretaker::make_round(bool busy) {
  ++rounds_;
  feed_watchdog();
  look_for_damage();
  look_for_rot();
  give_back_memory(busy);
}

// A long import keeps the probe waiting, but it is not a hang as long as the writer is seen to work. What
// readers do does not count, since tablets go on reading from a node that can store nothing.
void Caretaker::feed_watchdog() {
  if (sd_watchdog_enabled(0, nullptr) <= 0) return;
  const std::uint64_t activity = node_.store.activity();
  const bool running_sql = std::exchange(store_activity_, activity) != activity;
  const bool moving_bytes = progress_.saw_progress();
  if (store_answered_.exchange(false) || running_sql || moving_bytes) sd_notify(0, "WATCHDOG=1");
  start(probing_, [this] {
    node_.store.write([](Transaction& transaction) { transaction.layers(); });
    store_answered_ = true;
  });
}

void Caretaker::look_for_damage() {
  // A damaged base map makes SQLite stumble too, and must not have the database read through without end.
  constexpr std::uint64_t rounds_between_checks = 15;
  check_due_ = take_sign_of_damage() || check_due_;
  if (!check_due_ || rounds_ < next_check_round_ || checking_) return;
  check_due_ = false;
  next_check_round_ = rounds_ + (rounds_ == 1 ? 1 : rounds_between_checks);
  start(checking_, [this] {
    const Faults faults = check_file(Store::database_file(node_.folder.path()), Thoroughness::quick);
    if (!faults.empty()) log(Severity::error, "the database is damaged: {}", faults[0].substr(0, faults[0].find('\n')));
    if (!faults.empty()) damaged_ = true;
  });
}

void Caretaker::look_for_rot() {
  start(watching_, [this] {
    if (const auto reason = rot_watch_.reason_to_rebuild()) {
      if (!damaged_.exchange(true)) log(Severity::error, "the database is damaged: {}", *reason);
      return;
    }
    rot_watch_.make_round();
  });
}

void Caretaker::give_back_memory(bool busy) {
  const Holdings::Digest digest = node_.store.holdings().digest();
  quiet_rounds_ = std::exchange(last_digest_, digest) != digest || busy ? 0 : quiet_rounds_ + 1;
  // The second time comes after links have dropped their long compression histories.
  if (quiet_rounds_ != 1 && quiet_rounds_ != 3) return;
  start(trimming_, [this] {
    node_.store.release_memory();
    malloc_trim(0);
  });
}

}  // namespace xics
