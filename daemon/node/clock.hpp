#pragma once

#include <mutex>
#include <vector>

#include "daemon/node/tablet_clocks.hpp"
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
  // Where a borrowed time came from. The numbers are stored.
  enum class Lender { peer, receiver, tablets };
  struct Reading {
    Stamp time;
    ClockTrust trust;
    Fault fault;
    Stamp offset;
    Lender lender = Lender::peer;
    // As many tablets tell another time as tell this one.
    bool disputed = false;

    // A receiver's time is first-hand, like a system clock's. That of tablets is too weak to lend.
    [[nodiscard]] ClockTrust trust_for_peers() const;
    // "system", "estimate", "manual", "peer", "gnss" or "tablets".
    [[nodiscard]] const char* source() const;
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
  // With the time of a GNSS fix. Returns how far that is then ahead of the node's. Throws for one that cannot be right.
  Stamp hear_receiver(Stamp time);
  // With the time of a tablet that is signed in.
  void hear_tablet(std::string_view tablet, Stamp time);
  void set(Stamp time);
  void return_to_system_clock();
  // False for a clock that no peer could change.
  bool wants_comparing();
  bool has_unsaved();
  std::optional<std::string> take_unsaved();
  // Something once the time has become sound, or has stepped by a minute or more: the time now, minus what the clock
  // would read had it run on since the last one was taken, or since the start. It is 0 for a clock that was only
  // confirmed, and good to a second where the system clock was set.
  std::optional<Stamp> take_correction();

 private:
  void judge(SystemClock system);
  void restore(const std::string& saved, SystemClock system);
  SystemClock read_and_notice_jump();
  void confirm(SystemClock system);
  void borrow(SystemClock system, Stamp step, Lender lender, int rank = 0);
  void follow_hub(SystemClock system, const std::vector<Peer>& peers);
  // Call it after each change of the time or the trust.
  void note_correction();
  [[nodiscard]] bool is_lent_by(Lender lender) const { return trust_ == ClockTrust::borrowed && lender_ == lender; }
  // Any later time is probably wrong.
  [[nodiscard]] Stamp horizon() const;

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
  Lender lender_ = Lender::peer;
  TabletClocks tablets_;
  bool disputed_ = false;
  bool unsaved_ = false;
  // By the node's time, when the machine started: as last noted, and as of the last correction that was taken.
  Stamp noted_start_ = 0;
  Stamp taken_start_ = 0;
  bool was_sound_ = false;
  bool corrected_ = false;
};

}  // namespace xics
