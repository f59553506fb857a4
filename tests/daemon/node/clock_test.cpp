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

TEST_CASE_FIXTURE(Machine, "a sound clock is dragged by nobody") {
  start(quake);
  for (const Stamp other : {Stamp{0}, quake + hour_ms, quake + ten_years}) meet(other, ClockTrust::manual, true);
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

}  // namespace xics::test
