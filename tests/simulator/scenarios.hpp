#pragma once

#include <cstdint>
#include <string>

// Both throw when a node loses an acknowledged edit, or the nodes disagree after the faults have healed. The first also
// does when a receipt overstates.
namespace xics::test {

struct Tally {
  std::uint64_t writes = 0;
  std::uint64_t contacts = 0;
  std::uint64_t partial_contacts = 0;
  std::uint64_t restarts = 0;
  std::uint64_t copies = 0;
  std::uint64_t bundles = 0;
  std::uint64_t bytes = 0;
  std::int64_t virtual_seconds = 0;
  std::uint64_t fingerprint = 0;

  void add(const Tally& other);
  [[nodiscard]] std::string text() const;
};

// A few nodes, with loss, cuts at any byte, partitions, restarts, skew, clones, restores, sticks and deletions.
Tally run_faults(std::uint64_t seed);

// Islands of nine boxes that never meet, and a courier for each that goes round them, stopping ten seconds at one box.
Tally run_couriers(std::uint64_t seed, std::size_t islands);

}  // namespace xics::test
