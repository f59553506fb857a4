#pragma once

#include "tests/simulator/world.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {

const WireOptions satellite{.latency = 300ms, .bytes_per_second = 8'000};

// Parks with names that do not compress.
inline std::vector<Uuid> add_parks(World& world, SimNode& node, int count, const LayerKey& layer = parks) {
  std::vector<Uuid> ids;
  TestBox& box = world.at(node);
  box.store().write([&](Transaction& transaction) {
    for (int index = 0; index < count; ++index) {
      ids.push_back(world.random.value<Uuid>());
      const Value name = to_hex(world.random.bytes(24));
      create_feature(transaction,
                     box.edit(layer, ids.back(), {{"name", name}, {"geometry", point_at(140, 38 + index / 1e5)}}));
    }
  });
  return ids;
}

inline bool has(SimNode& node, const LayerKey& layer, Uuid id) { return !node.box.feature(layer, id).cells.empty(); }

inline bool settle(World& world, Instant limit = 30min) {
  return world.run_until([&] { return world.agreed(); }, limit);
}

}  // namespace xics::test
