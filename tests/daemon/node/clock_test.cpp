#include "daemon/node/clock.hpp"

#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

constexpr Stamp ten_years = 3650 * day_ms;

struct Machine {
  SystemClock system{quake, 0};
  std::unique_ptr<NodeClock> clock;

  NodeClock& start(Stamp time, Stamp last_write = 0, const std::string& boot = "1") {
    const std::string saved = clock ? clock->take_unsaved().value_or("") : "";
    system.time = time;
    clock = std::make_unique<NodeClock>(NodeClock::Start{quake - 30 * day_ms, last_write, boot, saved},
                                        [this] { return system; });
    return *clock;
  }
  void meet(Stamp peer_time, ClockTrust trust = ClockTrust::system, bool hub = false) const {
    clock->compare({{peer_time - clock->now(), trust, hub}});
  }
};

}  // namespace

TEST_CASE_FIXTURE(Machine, "a sound clock is dragged by no hub that is behind, an hour off, or years ahead") {
  start(quake);
  for (const Stamp other : {Stamp{0}, quake - 3 * day_ms, quake + hour_ms, quake + 365 * day_ms, quake + ten_years})
    meet(other, ClockTrust::manual, true);
  CHECK(clock->now() == quake);
}

TEST_CASE_FIXTURE(Machine,
                  "a box that boots in 1970 goes on from its last write, and takes the time only from a sound peer") {
  CHECK(start(0, quake - hour_ms).read().fault == NodeClock::Fault::unset);
  CHECK(clock->now() == quake - hour_ms);
  meet(quake + ten_years, ClockTrust::doubtful);
  meet(quake - day_ms, ClockTrust::unset);
  CHECK(clock->now() == quake - hour_ms);
  meet(quake + hour_ms);
  CHECK(clock->now() == quake + hour_ms);
  meet(quake, ClockTrust::system, true);
  meet(quake + hour_ms);
  CHECK(clock->now() == quake);
  SUBCASE("the offset outlives the daemon") { CHECK(start(0).now() == quake); }
  SUBCASE("but not the machine") { CHECK(start(0, 0, "2").read().fault == NodeClock::Fault::unset); }
  SUBCASE("nor a correction of the system clock") {
    system.time = quake + 1000;
    CHECK(clock->read().trust == ClockTrust::system);
    CHECK(clock->now() == quake + 1000);
  }
}

TEST_CASE_FIXTURE(Machine, "a clock years ahead lends its time to nobody until another agrees with it") {
  CHECK(start(quake + ten_years).read().trust == ClockTrust::doubtful);
  meet(quake);
  CHECK(clock->read().fault == NodeClock::Fault::ahead);
  meet(quake + ten_years + 3000, ClockTrust::doubtful);
  CHECK(start(quake + ten_years + day_ms, 0, "2").read().trust == ClockTrust::system);
}

TEST_CASE_FIXTURE(Machine, "a clock before its own last write is checked against a peer") {
  CHECK(start(quake, quake + ten_years).read().fault == NodeClock::Fault::behind);
  CHECK(clock->now() == quake);
  SUBCASE("which confirms it") {
    meet(quake + 200);
    CHECK(clock->read().trust == ClockTrust::system);
    CHECK(clock->now() == quake);
  }
  SUBCASE("or corrects it") {
    meet(quake + day_ms);
    CHECK(clock->now() == quake + day_ms);
  }
}

TEST_CASE_FIXTURE(Machine, "a time that an administrator set holds over a reboot, unless the clock has no battery") {
  start(quake + hour_ms).set(quake);
  meet(quake + hour_ms);
  CHECK_REFUSED("before this program was built", clock->set(0));
  SUBCASE("with one") { CHECK(start(quake + 2 * hour_ms, quake, "2").now() == quake + hour_ms); }
  SUBCASE("without") { CHECK(start(0, quake, "2").read().trust == ClockTrust::unset); }
}

TEST_CASE_FIXTURE(Machine, "a plausible clock that is days behind follows a sound hub, and nobody else") {
  constexpr Stamp later = quake + 3 * day_ms;
  start(quake);
  meet(later, ClockTrust::manual);
  for (const ClockTrust trust : {ClockTrust::unset, ClockTrust::doubtful, ClockTrust::borrowed})
    meet(later, trust, true);
  clock->compare({{3 * day_ms, ClockTrust::system, true}, {0, ClockTrust::system, true}});
  CHECK(clock->now() == quake);
  meet(later, ClockTrust::system, true);
  CHECK(clock->now() == later);
  SUBCASE("but not into another year") {
    meet(later + 800 * day_ms, ClockTrust::system, true);
    CHECK(clock->now() == later);
  }
  SUBCASE("and back, if the hub was wrong") {
    meet(quake, ClockTrust::manual, true);
    CHECK(clock->read().trust == ClockTrust::system);
  }
  SUBCASE("unless an administrator says otherwise") {
    clock->set(quake);
    meet(later, ClockTrust::manual, true);
    CHECK(clock->now() == quake);
  }
}

TEST_CASE_FIXTURE(Machine, "a receiver's time outranks peers and tablets, and is lent as first-hand") {
  constexpr Stamp era = day_ms * 7 * 1024;
  start(0).hear_tablet("a", quake + day_ms);
  meet(quake + hour_ms);
  CHECK_REFUSED("cannot be right", clock->hear_receiver(quake - 365 * day_ms));
  CHECK_REFUSED("cannot be right", clock->hear_receiver(quake + era));
  CHECK(clock->hear_receiver(quake - era) == 0);
  meet(quake + 3 * day_ms, ClockTrust::manual, true);
  clock->hear_tablet("a", quake + day_ms);
  CHECK(clock->now() == quake);
  CHECK(start(0).read().source() == std::string{"gnss"});
  CHECK(clock->read().trust_for_peers() == ClockTrust::system);
}

TEST_CASE_FIXTURE(Machine, "a receiver moves a clock that is doubtful or days behind, and no other") {
  CHECK(start(quake + ten_years).hear_receiver(quake) == 0);
  CHECK(clock->now() == quake);
  CHECK(start(quake - 3 * day_ms, 0, "2").hear_receiver(quake) == 0);
  CHECK(clock->now() == quake);
  CHECK(start(quake - hour_ms, 0, "3").hear_receiver(quake) == hour_ms);
  clock->set(quake - 3 * day_ms);
  CHECK(clock->hear_receiver(quake) == 3 * day_ms);
}

TEST_CASE_FIXTURE(Machine, "tablets vote on the time, and any sound peer overrules them") {
  start(0, quake - hour_ms).hear_tablet("slow", quake - day_ms);
  CHECK(clock->read().fault == NodeClock::Fault::unset);
  start(0).hear_tablet("fast", quake + ten_years);
  CHECK(clock->read().fault == NodeClock::Fault::unset);
  clock->hear_tablet("fast", quake + day_ms);
  CHECK(clock->now() == quake + day_ms);
  CHECK(clock->read().trust_for_peers() == ClockTrust::doubtful);
  clock->hear_tablet("a", quake);
  CHECK(clock->read().disputed);
  clock->hear_tablet("b", quake);
  for (int again = 0; again < 5; ++again) clock->hear_tablet("fast", quake + day_ms);
  CHECK(clock->now() == quake);
  start(0).hear_tablet("fast", quake + day_ms);
  CHECK(clock->now() == quake);
  meet(quake + hour_ms, ClockTrust::borrowed);
  for (const char* tablet : {"a", "b", "c"}) clock->hear_tablet(tablet, quake);
  CHECK(clock->now() == quake + hour_ms);
}

TEST_CASE_FIXTURE(Machine, "a correction is told once, as the net step since the last") {
  CHECK(!start(quake, quake + day_ms).take_correction());
  meet(quake + 200);
  CHECK(clock->take_correction() == 0);
  CHECK(!clock->take_correction());
  clock->set(quake + hour_ms);
  clock->set(quake + 2 * hour_ms);
  CHECK(clock->take_correction() == 2 * hour_ms);
  clock->return_to_system_clock();
  CHECK(clock->take_correction() == -2 * hour_ms);
  system = {quake + hour_ms, hour_ms};
  CHECK(!clock->take_correction());
  system.time += day_ms;
  CHECK(clock->take_correction() == day_ms);
  meet(clock->now() + 3 * day_ms, ClockTrust::system, true);
  CHECK(clock->take_correction() == 3 * day_ms);
  start(0, quake - hour_ms, "2").hear_tablet("a", quake);
  CHECK(clock->take_correction() == hour_ms);
  clock->hear_receiver(quake + 10 * minute_ms);
  CHECK(clock->take_correction() == 10 * minute_ms);
}

TEST_CASE_FIXTURE(Machine, "the step of a system clock that is set back is told once a peer has confirmed it") {
  start(quake + ten_years).wrote(quake + ten_years);
  meet(quake + ten_years);
  clock->take_correction();
  system.time = quake;
  CHECK(!clock->take_correction());
  SUBCASE("at once") {}
  SUBCASE("after a reboot") { start(quake, quake + ten_years, "2"); }
  SUBCASE("after an edit and a reboot") { start(quake, quake, "2"); }
  SUBCASE("although it first meets a box that still has its wrong time") {
    meet(quake + ten_years, ClockTrust::borrowed);
    CHECK(clock->now() == quake);
  }
  meet(quake);
  CHECK(clock->take_correction() == -ten_years);
}

}  // namespace xics::test
