#pragma once

#include <map>

#include "storage/base/time.hpp"

namespace xics::gnss {

struct Place {
  double lon = 0;
  double lat = 0;
  // In metres, where the receiver says.
  std::optional<double> accuracy{};
};

struct Fix {
  Stamp time = 0;
  std::optional<Place> place{};
};

// Picks from gpsd's reports the fixes that can be believed: real ones that follow each other as time does.
// Without a fix a receiver tells the time of its own clock, and one that hangs tells the same time for ever.
class Fixes {
 public:
  // `arrived` is by a steady clock. Throws for a line that is not JSON.
  std::optional<Fix> read(std::string_view line, Stamp arrived);

 private:
  struct Run {
    Stamp time = 0;
    Stamp arrived = 0;
    int length = 0;
  };
  // By receiver.
  std::map<std::string, Run> runs_;
};

}  // namespace xics::gnss
