#include "daemon/node/tablet_clocks.hpp"

#include <algorithm>

namespace xics {

void TabletClocks::hear(std::string_view tablet, Stamp offset) {
  constexpr std::size_t most_votes = 100;
  std::erase_if(votes_, [&](const auto& vote) { return vote.first == tablet; });
  if (votes_.size() == most_votes) votes_.erase(votes_.begin());
  votes_.emplace_back(tablet, offset);
}

std::optional<TabletClocks::Verdict> TabletClocks::verdict() const {
  std::vector<Stamp> offsets;
  offsets.reserve(votes_.size());
  for (const auto& vote : votes_) offsets.push_back(vote.second);
  std::sort(offsets.begin(), offsets.end());
  Verdict best{0, 0};
  std::size_t best_end = 0;
  bool tied = true;
  for (std::size_t first = 0, end = 0; first < offsets.size(); ++first) {
    while (end < offsets.size() && offsets[end] - offsets[first] < clocks_agree) ++end;
    if (end - first > best.votes) {
      best = {offsets[(first + end) / 2], end - first};
      best_end = end;
      tied = false;
    } else if (end - first == best.votes && first >= best_end) {
      tied = true;
    }
  }
  return tied ? std::nullopt : std::optional{best};
}

}  // namespace xics
