#pragma once

#include <cstdint>

namespace xics::test {

// While it lasts, the product's own random numbers come from the seed, so that ids and salts replay too.
class SeededLibrary {
 public:
  explicit SeededLibrary(std::uint64_t seed);
  SeededLibrary(const SeededLibrary&) = delete;
  SeededLibrary& operator=(const SeededLibrary&) = delete;
  ~SeededLibrary();
};

}  // namespace xics::test
