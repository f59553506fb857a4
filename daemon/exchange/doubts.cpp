#include "daemon/exchange/doubts.hpp"

#include <cmath>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

void Doubts::add(Doubt doubt) {
  constexpr std::size_t most_listed = 1000;
  // Enough for any number, time or position.
  constexpr std::size_t longest_text = 1000;
  if (doubt.text.size() > longest_text) doubt = {std::move(doubt.place), {}, {}, std::move(doubt.warning)};
  doubt.name = name_;
  if (doubts_.size() < most_listed)
    doubts_.push_back(std::move(doubt));
  else
    ++unlisted_;
}

std::vector<Doubt> Doubts::all() const {
  std::vector<Doubt> all = doubts_;
  const auto add_warning = [&](std::string warning) { all.push_back({{}, {}, {}, std::move(warning)}); };
  if (unlisted_ > 0) add_warning(fmt::format("{} more cells could not be read", grouped(unlisted_)));
  const FarPositions::Findings far = positions_.findings();
  for (const FarPositions::Row& row : far.rows) {
    const std::string text = fmt::format("{}, {}", row.position.lat, row.position.lon);
    all.push_back({row.place, std::string{row.is_point && !positions_are_converted_ ? position_cell : ""}, text,
                   row.metres ? fmt::format("{}: its position ({}) is {} km from the rest", row.place, text,
                                            std::llround(*row.metres / 1000))
                              : fmt::format("{}: its position ({}) is outside Japan", row.place, text),
                   row.name});
  }
  if (far.more > 0)
    add_warning(fmt::format("{} more positions are outside Japan or far from the rest", grouped(far.more)));
  if (far.abroad > 0) add_warning(fmt::format("{} of its positions are outside Japan", grouped(far.abroad)));
  return all;
}

}  // namespace xics
