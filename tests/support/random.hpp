#pragma once

#include <string>
#include <vector>

#include "storage/base/bytes.hpp"

namespace xics::test {

// SplitMix64 with our own range mapping, so that a seed replays the same on every machine.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_{seed} {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15ULL;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31);
  }
  std::size_t below(std::size_t bound) { return static_cast<std::size_t>(next() % bound); }
  std::int64_t between(std::int64_t least, std::int64_t most) {
    return least + static_cast<std::int64_t>(next() % static_cast<std::uint64_t>(most - least + 1));
  }
  bool percent(std::size_t chance) { return below(100) < chance; }
  template <typename Items>
  auto& pick(Items& items) {
    return items[below(items.size())];
  }
  template <typename Item>
  void shuffle(std::vector<Item>& items) {
    for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }
  std::string bytes(std::size_t count) {
    ByteWriter out;
    while (out.bytes().size() < count) out.fixed(next());
    return out.take().substr(0, count);
  }
  template <typename T>
  T value() {
    return ByteReader{bytes(sizeof(T))}.fixed<T>();
  }

 private:
  std::uint64_t state_;
};

}  // namespace xics::test
