#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace xics::test {

// What happened in some runs, so that a pass is seen to have tried something.
struct Tally {
  // By what is counted, in the plural.
  std::map<std::string, std::uint64_t> counts;
  std::uint64_t fingerprint = 0;

  void count(const std::string& things, std::uint64_t more = 1) { counts[things] += more; }
  void add(const Tally& other) {
    for (const auto& [things, more] : other.counts) count(things, more);
    fingerprint ^= other.fingerprint;
  }
};

}  // namespace xics::test
