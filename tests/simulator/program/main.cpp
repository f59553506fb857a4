#include <sys/resource.h>

#include <cstdio>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"
#include "tests/simulator/scenarios.hpp"

namespace {

void say(const std::string& line) {
  std::puts(line.c_str());
  std::fflush(stdout);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace xics;
  const std::string scenario = argc == 4 ? argv[1] : "";
  const auto first = static_cast<std::uint64_t>(argc == 4 ? parse_integer(argv[2]).value_or(0) : 0);
  const auto count = static_cast<std::uint64_t>(argc == 4 ? parse_integer(argv[3]).value_or(0) : 0);
  if (count == 0) {
    say("Usage: xics_simulate seeds FIRST COUNT\n"
        "       xics_simulate STORY FIRST COUNT         (only that story)\n"
        "       xics_simulate couriers SEED ISLANDS     (ten nodes to an island)");
    return 2;
  }
  start_crypto();
  rlimit descriptors{};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  descriptors.rlim_cur = descriptors.rlim_max;
  setrlimit(RLIMIT_NOFILE, &descriptors);

  const bool couriers = scenario == "couriers";
  const std::uint64_t last = couriers ? first : first + count - 1;
  test::Tally total;
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    // First, so that it is known even after a crash.
    say(fmt::format("seed {}", seed));
    try {
      total.add(couriers ? test::run_couriers(seed, static_cast<std::size_t>(count))
                         : test::run_faults(seed, scenario == "seeds" ? "" : scenario));
    } catch (const std::exception& error) {
      say(fmt::format("seed {} failed: {}\nReplay it with: {} {} {} {}", seed, error.what(), argv[0], scenario, seed,
                      couriers ? count : 1));
      return 1;
    }
  }
  say(fmt::format("{} passed:", counted(last - first + 1, "seed")));
  for (const auto& [things, number] : total.counts) say(fmt::format("{:>15} {}", grouped(number), things));
  return 0;
}
