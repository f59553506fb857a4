#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/base/time.hpp"

namespace xics {

// Two clocks that differ by less tell the same time.
constexpr Stamp clocks_agree = 2 * minute_ms;

// One vote on the time for each tablet. A vote outlasts the visit, or the last tablet to stay would outvote the rest.
class TabletClocks {
 public:
  struct Verdict {
    Stamp offset;
    std::size_t votes;
  };

  // `offset` is its time minus the system clock's.
  void hear(std::string_view tablet, Stamp offset);
  // The median of the largest group that agrees. Nothing while another group is as large.
  [[nodiscard]] std::optional<Verdict> verdict() const;
  void clear() { votes_.clear(); }

 private:
  // The one heard longest ago comes first.
  std::vector<std::pair<std::string, Stamp>> votes_;
};

}  // namespace xics
