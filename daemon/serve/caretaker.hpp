#pragma once

#include <atomic>

#include "daemon/node/node.hpp"
#include "daemon/node/upkeep/rot.hpp"
#include "storage/base/progress.hpp"

namespace xics {

// Runs a job that may take longer than systemd's limit on starting, or than its watchdog's.
void keep_systemd_waiting(const std::function<void()>& job);

// Looks after a running node: feeds systemd's watchdog, watches for damage, and gives back memory when all is quiet.
class Caretaker {
 public:
  // `in_background` runs a job off the calling thread. Its jobs must have ended before this is destroyed.
  Caretaker(Node& node, std::function<void(std::function<void()>)> in_background)
      : node_{node}, in_background_{std::move(in_background)} {}

  // Call it every two seconds from the I/O loop, so that a loop that hangs starves the watchdog too.
  void make_round(bool busy);
  [[nodiscard]] bool found_damage() const { return damaged_; }

 private:
  void feed_watchdog();
  void look_for_damage();
  void look_for_rot();
  void give_back_memory(bool busy);
  // One at a time for each flag. A job that throws is logged.
  void start(std::atomic<bool>& running, std::function<void()> job);

  Node& node_;
  std::function<void(std::function<void()>)> in_background_;
  RotWatch rot_watch_{node_.store};
  ProgressWatch progress_;
  std::atomic<bool> watching_ = false;
  std::atomic<bool> probing_ = false;
  std::atomic<bool> checking_ = false;
  std::atomic<bool> trimming_ = false;
  std::atomic<bool> store_answered_ = true;
  std::atomic<bool> damaged_ = false;
  std::uint64_t store_activity_ = 0;
  // The file is checked soon after each start, and then whenever SQLite stumbles.
  bool check_due_ = true;
  std::uint64_t rounds_ = 0;
  std::uint64_t next_check_round_ = 0;
  std::uint64_t quiet_rounds_ = 0;
  Holdings::Digest last_digest_;
};

}  // namespace xics
