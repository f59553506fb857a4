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
constexpr Stamp plausible_age = day_ms * 365 * 5;
// GPS counts weeks in ten bits, so an old receiver tells a date that is a whole number of these too early.
constexpr Stamp gps_era = day_ms * 7 * 1024;
// Short of a year, so that a mistyped year is beyond it.
constexpr Stamp longest_standstill = 360 * day_ms;

// A box with no battery resumes from when it was switched off, which looks plausible. A wrong zone is less than a day.
bool shows_standstill(Stamp lead) { return lead >= day_ms && lead < longest_standstill; }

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

ClockTrust NodeClock::Reading::trust_for_peers() const {
  if (trust != ClockTrust::borrowed || lender == Lender::peer) return trust;
  return lender == Lender::receiver ? ClockTrust::system : ClockTrust::doubtful;
}

const char* NodeClock::Reading::source() const {
  if (trust == ClockTrust::manual) return "manual";
  if (trust != ClockTrust::borrowed) return trust == ClockTrust::unset ? "estimate" : "system";
  if (lender == Lender::peer) return "peer";
  return lender == Lender::receiver ? "gnss" : "tablets";
}

NodeClock::NodeClock(Start start, std::function<SystemClock()> system)
    : system_{std::move(system)},
      built_{start.built},
      last_write_{start.last_write},
      boot_id_{std::move(start.boot_id)} {
  restore(start.saved, system_());
  noted_start_ = booted_ + offset_;
  taken_start_ += noted_start_;
  was_sound_ = trust_ >= ClockTrust::borrowed;
}

Stamp NodeClock::horizon() const { return std::max(built_, confirmed_) + plausible_age; }

void NodeClock::restore(const std::string& saved, SystemClock system) {
  int trust = 0;
  Stamp offset = 0;
  Stamp booted = 0;
  Stamp saved_at = 0;
  int rank = 0;
  int lender = 0;
  Stamp set_back_by = 0;
  std::string boot_id;
  std::istringstream{saved} >> confirmed_ >> trust >> offset >> rank >> booted >> saved_at >> boot_id >> lender >>
      set_back_by;
  booted_ = system.time - system.uptime;
  judge(system);
  taken_start_ = fault_ == Fault::unset ? 0 : set_back_by;
  corrected_ = taken_start_ >= minute_ms;
  // An offset belongs to the system clock that it was measured against. Across a boot, only a battery keeps that going.
  const bool same_clock = boot_id == boot_id_ ? std::abs(booted - booted_) < clock_noise
                                              : trust == static_cast<int>(ClockTrust::manual) && saved_at >= built_ &&
                                                    system.time >= saved_at;
  if (!same_clock || (trust != static_cast<int>(ClockTrust::manual) && trust != static_cast<int>(ClockTrust::borrowed)))
    return;
  trust_ = static_cast<ClockTrust>(trust);
  offset_ = offset;
  lender_rank_ = rank;
  lender_ = static_cast<Lender>(std::clamp(lender, 0, static_cast<int>(Lender::tablets)));
  fault_ = Fault::none;
  // The votes are gone, and the first tablet to return must not outvote them.
  if (is_lent_by(Lender::tablets)) tablets_.hear("", offset_);
}

void NodeClock::judge(SystemClock system) {
  offset_ = 0;
  lender_rank_ = 0;
  if (system.time < built_) {
    fault_ = Fault::unset;
    // Until a peer tells better, the time cannot be earlier than this.
    offset_ = std::max(built_, last_write_ < horizon() ? last_write_ : 0) - system.time;
  } else if (system.time < last_write_ - clock_noise) {
    fault_ = Fault::behind;
  } else {
    fault_ = system.time > horizon() ? Fault::ahead : Fault::none;
  }
  trust_ = fault_ == Fault::none    ? ClockTrust::system
           : fault_ == Fault::unset ? ClockTrust::unset
                                    : ClockTrust::doubtful;
}

SystemClock NodeClock::read_and_notice_jump() {
  const SystemClock system = system_();
  const Stamp booted = system.time - system.uptime;
  if (std::abs(booted - booted_) >= clock_noise) {
    unsaved_ = unsaved_ || offset_ != 0 || booted < booted_;
    booted_ = booted;
    tablets_.clear();
    judge(system);
  }
  if (fault_ == Fault::behind && system.time > last_write_) judge(system);
  note_correction();
  return system;
}

void NodeClock::note_correction() {
  const bool sound = trust_ >= ClockTrust::borrowed;
  const Stamp start = booted_ + offset_;
  corrected_ = corrected_ || (sound && !was_sound_) || std::abs(start - noted_start_) >= minute_ms;
  was_sound_ = sound;
  noted_start_ = start;
}

std::optional<Stamp> NodeClock::take_correction() {
  const std::lock_guard lock{mutex_};
  read_and_notice_jump();
  if (!std::exchange(corrected_, false)) return std::nullopt;
  // A system clock that is set back is doubted at first. Its step is still wanted when a peer has confirmed it.
  if (!was_sound_ && noted_start_ < taken_start_) return std::nullopt;
  unsaved_ = unsaved_ || noted_start_ < taken_start_;
  return noted_start_ - std::exchange(taken_start_, noted_start_);
}

NodeClock::Reading NodeClock::read() {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  return {system.time + offset_, trust_, fault_, offset_, lender_, disputed_ && is_lent_by(Lender::tablets)};
}

void NodeClock::wrote(Stamp time) {
  const std::lock_guard lock{mutex_};
  if (fault_ != Fault::behind) last_write_ = time;
}

void NodeClock::confirm(SystemClock system) {
  confirmed_ = last_write_ = system.time;
  judge(system);
  unsaved_ = true;
  note_correction();
}

void NodeClock::borrow(SystemClock system, Stamp step, Lender lender, int rank) {
  const Stamp noise = lender == Lender::tablets ? clocks_agree : clock_noise;
  if (is_lent_by(lender) && std::abs(step) < noise) return;
  if (std::abs(offset_ + step) < noise && system.time >= built_) return confirm(system);
  offset_ += step;
  trust_ = ClockTrust::borrowed;
  fault_ = Fault::none;
  lender_ = lender;
  lender_rank_ = rank;
  unsaved_ = true;
  note_correction();
}

void NodeClock::follow_hub(SystemClock system, const std::vector<Peer>& peers) {
  // Of several hubs the best counts, and of equals the earliest, so one that agrees with this box keeps it as it is.
  const auto merit = [](const Peer& peer) { return std::pair{rank_as_lender(peer), -peer.offset}; };
  const Peer* best = nullptr;
  for (const Peer& peer : peers)
    if (peer.hub && peer.trust >= ClockTrust::system && (best == nullptr || merit(peer) > merit(*best))) best = &peer;
  if (best != nullptr && shows_standstill(best->offset))
    borrow(system, best->offset, Lender::peer, rank_as_lender(*best));
}

void NodeClock::compare(const std::vector<Peer>& peers) {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  const auto agrees = [](const Peer& peer) {
    return std::abs(peer.offset) < clocks_agree && peer.trust != ClockTrust::unset &&
           peer.trust != ClockTrust::borrowed;
  };
  if (fault_ == Fault::ahead && std::any_of(peers.begin(), peers.end(), agrees)) return confirm(system);
  if (trust_ == ClockTrust::system) return follow_hub(system, peers);
  if (fault_ == Fault::ahead || trust_ == ClockTrust::manual || is_lent_by(Lender::receiver)) return;

  // Two borrowed clocks must not follow each other round.
  const ClockTrust least = is_lent_by(Lender::peer) ? ClockTrust::system : ClockTrust::borrowed;
  // A box that has only stood still does not follow its lender into another year.
  const bool stood_still = is_lent_by(Lender::peer) && shows_standstill(offset_);
  // Whoever set the system clock back knew the time. A peer that is still ahead may well have had its own from here.
  const bool was_set_back = fault_ == Fault::behind && taken_start_ - noted_start_ >= day_ms;
  const auto would_undo_that = [&](const Peer& peer) {
    return was_set_back && peer.trust != ClockTrust::manual && peer.offset >= (peer.hub ? longest_standstill : day_ms);
  };
  int best = lender_rank_;
  std::vector<Stamp> offsets;
  for (const Peer& peer : peers) {
    if (peer.trust < least || rank_as_lender(peer) < best || would_undo_that(peer) ||
        (stood_still && peer.offset >= longest_standstill))
      continue;
    if (rank_as_lender(peer) > best) offsets.clear();
    best = rank_as_lender(peer);
    offsets.push_back(peer.offset);
  }
  if (offsets.empty()) return;
  std::sort(offsets.begin(), offsets.end());
  borrow(system, offsets[(offsets.size() - 1) / 2], Lender::peer, best);
}

Stamp NodeClock::hear_receiver(Stamp time) {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  const Stamp told = time;
  while (time < built_) time += gps_era;
  const Stamp step = time - (system.time + offset_);
  // A date that is merely old, as from a recording, must not pass for one that has rolled over.
  if (time > horizon() && std::abs(step) >= clocks_agree && (time != told || time >= built_ + gps_era))
    fail(Errc::invalid, "its date, {}, cannot be right", format_date(told));
  if (trust_ == ClockTrust::manual || (trust_ == ClockTrust::system && !shows_standstill(step))) return step;
  borrow(system, step, Lender::receiver);
  return 0;
}

void NodeClock::hear_tablet(std::string_view tablet, Stamp time) {
  const std::lock_guard lock{mutex_};
  const SystemClock system = read_and_notice_jump();
  if ((fault_ == Fault::none && !is_lent_by(Lender::tablets)) || time < built_ || time > latest_stamp) return;
  tablets_.hear(tablet, time - system.time);
  const auto verdict = tablets_.verdict();
  disputed_ = !verdict;
  if (!verdict) return;
  const Stamp step = verdict->offset - offset_;
  const bool before_last_write = fault_ == Fault::unset && step < -clocks_agree;
  const bool years_ahead = system.time + verdict->offset > horizon() && std::abs(verdict->offset) >= clocks_agree;
  if (verdict->votes > 1 || !(before_last_write || years_ahead)) borrow(system, step, Lender::tablets);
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
  note_correction();
}

void NodeClock::return_to_system_clock() {
  const std::lock_guard lock{mutex_};
  confirm(read_and_notice_jump());
}

bool NodeClock::wants_comparing() {
  const std::lock_guard lock{mutex_};
  read_and_notice_jump();
  return trust_ != ClockTrust::manual && !is_lent_by(Lender::receiver);
}

bool NodeClock::has_unsaved() {
  const std::lock_guard lock{mutex_};
  return unsaved_;
}

std::optional<std::string> NodeClock::take_unsaved() {
  const std::lock_guard lock{mutex_};
  if (!std::exchange(unsaved_, false)) return std::nullopt;
  const Stamp set_back_by = std::max<Stamp>(taken_start_ - noted_start_, 0);
  return fmt::format("{} {} {} {} {} {} {} {} {}", confirmed_, static_cast<int>(trust_), offset_, lender_rank_, booted_,
                     system_().time, boot_id_, static_cast<int>(lender_), set_back_by);
}

}  // namespace xics
