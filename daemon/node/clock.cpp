#include "daemon/node/clock.hpp"

#include <sys/sysinfo.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "storage/base/error.hpp"

namespace xics {
namespace {

// Differences below this are the network's delay and the uptime's coarseness.
constexpr Stamp clock_noise = 5 * second_ms;
constexpr Stamp clocks_agree = 2 * minute_ms;
constexpr Stamp plausible_age = day_ms * 365 * 5;

int rank_as_lender(const NodeClock::Peer& peer) { return 2 * static_cast<int>(peer.trust) + (peer.hub ? 1 : 0); }

}  // namespace

SystemClock read_system_clock() {
  using namespace std::chrono;
  struct sysinfo machine {};
  sysinfo(&machine);
  return {duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count(), machine.uptime * second_ms};
}

std::string read_boot_id() {
  std::string id = "unknown";
  std::ifstream{"/proc/sys/kernel/random/boot_id"} >> id;
  return id;
}

NodeClock::NodeClock(Start start, std::function<SystemClock()> system)
    : system_{std::move(system)},
      built_{start.built},
      last_write_{start.last_write},
      boot_id_{std::move(start.boot_id)} {
  restore(start.saved, system_());
}

void NodeClock::restore(const std::string& saved, SystemClock system) {
  int trust = 0;
  Stamp offset = 0;
  Stamp booted = 0;
  Stamp saved_at = 0;
  int rank = 0;
  std::string boot_id;
  std::istringstream{saved} >> confirmed_ >> trust >> offset >> rank >> booted >> saved_at >> boot_id;
  judge(system);
  // An offset belongs to the system clock that it was measured against. Across a boot, only a battery keeps that going.
  const bool same_clock = boot_id == boot_id_ ? std::abs(booted - booted_) < clock_noise
                                              : trust == static_cast<int>(ClockTrust::manual) && saved_at >= built_ &&
                                                    system.time >= saved_at;
  if (!same_clock || (trust != static_cast<int>(ClockTrust::manual) && trust != static_cast<int>(ClockTrust::borrowed)))
    return;
  trust_ = static_cast<ClockTrust>(trust);
  offset_ = offset;
  lender_rank_ = rank;
  fault_ = Fault::none;
}

void NodeClock::judge(SystemClock system) {
  booted_ = system.time - system.uptime;
  offset_ = 0;
  lender_rank_ = 0;
  const Stamp horizon = std::max(built_, confirmed_) + plausible_age;
  if (system.time < built_) {
    fault_ = Fault::unset;
    // Until a peer tells better, the time cannot be earlier than this.
    offset_ = std::max(built_, last_write_ < horizon ? last_write_ : 0) - system.time;
  } else if (system.time < last_write_ - clock_noise) {
    fault_ = Fault::behind;
  } else {
    fault_ = system.time > horizon ? Fault::ahead : Fault::none;
  }
  trust_ = fault_ == Fault::none    ? ClockTrust::system
           : fault_ == Fault::unset ? ClockTrust::unset
                                    : ClockTrust::doubtful;
}

SystemClock NodeClock::read_and_notice_jump() {
  const SystemClock system = system_();
  const Stamp booted = system.time - system.uptime;
  if (std::abs(booted - booted_) >= clock_noise) {
    unsaved_ = unsaved_ || offset_ != 0;
    judge(system);
  }
  if (fault_ == Fault::behind && system.time > last_write_) judge(system);
  return system;
}

NodeClock::Reading NodeClock::read() {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  return {system.time + offset_, trust_, fault_, offset_};
}

void NodeClock::wrote(Stamp time) {
  const std::lock_guard lock{mutex_};
  if (fault_ != Fault::behind) last_write_ = time;
}

void NodeClock::confirm(SystemClock system) {
  confirmed_ = last_write_ = system.time;
  judge(system);
  unsaved_ = true;
}

void NodeClock::compare(const std::vector<Peer>& peers) {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  const auto agrees = [](const Peer& peer) {
    return std::abs(peer.offset) < clocks_agree && peer.trust != ClockTrust::unset &&
           peer.trust != ClockTrust::borrowed;
  };
  if (fault_ == Fault::ahead && std::any_of(peers.begin(), peers.end(), agrees)) return confirm(system);
  if (fault_ != Fault::unset && fault_ != Fault::behind && trust_ != ClockTrust::borrowed) return;

  // Two borrowed clocks must not follow each other round.
  const ClockTrust least = trust_ == ClockTrust::borrowed ? ClockTrust::system : ClockTrust::borrowed;
  int best = lender_rank_;
  std::vector<Stamp> offsets;
  for (const Peer& peer : peers) {
    if (peer.trust < least || rank_as_lender(peer) < best) continue;
    if (rank_as_lender(peer) > best) offsets.clear();
    best = rank_as_lender(peer);
    offsets.push_back(peer.offset);
  }
  if (offsets.empty()) return;
  std::sort(offsets.begin(), offsets.end());
  const Stamp step = offsets[(offsets.size() - 1) / 2];
  if (trust_ == ClockTrust::borrowed && std::abs(step) < clock_noise) return;
  if (std::abs(offset_ + step) < clock_noise && system.time >= built_) return confirm(system);
  offset_ += step;
  trust_ = ClockTrust::borrowed;
  fault_ = Fault::none;
  lender_rank_ = best;
  unsaved_ = true;
}

void NodeClock::set(Stamp time) {
  if (time < built_)
    fail(Errc::invalid, "{} is before this program was built, on {}, so it cannot be the time", format_time(time),
         format_date(built_ + day_ms));
  const std::lock_guard lock{mutex_};
  offset_ = time - read_and_notice_jump().time;
  confirmed_ = last_write_ = time;
  trust_ = ClockTrust::manual;
  fault_ = Fault::none;
  unsaved_ = true;
}

void NodeClock::return_to_system_clock() {
  const std::lock_guard lock{mutex_};
  confirm(system_());
}

bool NodeClock::wants_comparing() {
  const Reading reading = read();
  return reading.fault != Fault::none || reading.trust == ClockTrust::borrowed;
}

bool NodeClock::has_unsaved() {
  const std::lock_guard lock{mutex_};
  return unsaved_;
}

std::optional<std::string> NodeClock::take_unsaved() {
  const std::lock_guard lock{mutex_};
  if (!std::exchange(unsaved_, false)) return std::nullopt;
  return fmt::format("{} {} {} {} {} {} {}", confirmed_, static_cast<int>(trust_), offset_, lender_rank_, booted_,
                     system_().time, boot_id_);
}

}  // namespace xics
