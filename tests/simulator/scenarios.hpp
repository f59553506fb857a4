#pragma once

#include <string_view>

#include "tests/simulator/tally.hpp"

// Both throw at the first thing that a node has wrong.
namespace xics::test {

// A few nodes, with loss, cuts at any byte, partitions, restarts and sticks, in the story that is named. With no name,
// the seed chooses one.
Tally run_faults(std::uint64_t seed, std::string_view story = {});

// Islands of nine boxes that never meet, and a courier for each that goes round them, stopping ten seconds at one box.
Tally run_couriers(std::uint64_t seed, std::size_t islands);

}  // namespace xics::test
