#pragma once

#include <chrono>
#include <map>
#include <vector>

#include "storage/base/file.hpp"

namespace xics {

// Tells when the files in a folder that others write to are complete.
class Arrivals {
 public:
  struct Arrival {
    // One file, or the parts of a shapefile with the .shp first.
    std::vector<Path> files;
    // Their sizes and times.
    std::string state;
  };

  explicit Arrivals(Path folder) : folder_{std::move(folder)} {}

  // Those that have stopped changing, oldest first.
  std::vector<Arrival> complete();
  static std::string state_of(const std::vector<Path>& files);

 private:
  using Clock = std::chrono::steady_clock;
  struct Sighting {
    std::string state;
    Clock::time_point since;
  };

  Path folder_;
  std::map<Path, Sighting> seen_;
};

}  // namespace xics
