#pragma once

#include <mutex>
#include <vector>

#include "sync/protocol/events.hpp"

namespace xics {

struct SystemClock {
  Stamp time = 0;
  // To the second. Against it, a clock that has been set shows as a jump.
  Stamp uptime = 0;
};
SystemClock read_system_clock();
std::string read_boot_id();

// The node's time: the system clock, which is never changed, plus an offset. The rules are in docs/operator/sync.md.
// Safe on any thread.
class NodeClock {
 public:
  enum class Fault { none, unset, behind, ahead };
  struct Reading {
    Stamp time;
    ClockTrust trust;
    Fault fault;
    Stamp offset;
  };
  struct Peer {
    // Its time minus ours.
    Stamp offset;
    ClockTrust trust;
    bool hub;
  };
  struct Start {
    Stamp built = 0;
    Stamp last_write = 0;
    std::string boot_id{};
    // What take_unsaved() last gave.
    std::string saved{};
  };

  NodeClock(Start start, std::function<SystemClock()> system);

  Reading read();
  Stamp now() { return read().time; }
  void wrote(Stamp time);
  // With the peers that are connected.
  void compare(const std::vector<Peer>& peers);
  void set(Stamp time);
  void return_to_system_clock();
  // False for a clock that no peer could change.
  bool wants_comparing();
  bool has_unsaved();
  std::optional<std::string> take_unsaved();

 private:
  void judge(SystemClock system);
  void restore(const std::string& saved, SystemClock system);
  SystemClock read_and_notice_jump();
  void confirm(SystemClock system);

  std::mutex mutex_;
  std::function<SystemClock()> system_;
  Stamp built_;
  Stamp last_write_;
  std::string boot_id_;
  // When the system clock says that the machine started.
  Stamp booted_ = 0;
  // The latest time that another clock has agreed with.
  Stamp confirmed_ = 0;
  Stamp offset_ = 0;
  ClockTrust trust_ = ClockTrust::system;
  Fault fault_ = Fault::none;
  // How good the peers were that a borrowed time came from.
  int lender_rank_ = 0;
  bool unsaved_ = false;
};

}  // namespace xics
