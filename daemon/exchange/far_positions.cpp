#include "daemon/exchange/far_positions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "daemon/formats/common/places/position.hpp"

namespace xics {
namespace {

// A geodesic for each square would show in the time of a national list.
double rough_metres_between(Position a, Position b) {
  constexpr double metres_per_degree = 111'195;
  return metres_per_degree * std::hypot(a.lat - b.lat, (a.lon - b.lon) * std::cos(a.lat * std::numbers::pi / 180));
}

// The value below which this share of the rows lie.
double value_at_share(std::vector<std::pair<double, std::uint64_t>> counts, double share) {
  std::ranges::sort(counts);
  std::uint64_t all = 0;
  for (const auto& [value, rows] : counts) all += rows;
  auto rank = static_cast<std::uint64_t>(share * static_cast<double>(all - 1));
  for (const auto& [value, rows] : counts) {
    if (rank < rows) return value;
    rank -= rows;
  }
  return 0;
}

}  // namespace

void FarPositions::add(const SourceRow& row, const std::string& name, const Geometry& geometry) {
  // More than Japan has.
  constexpr std::size_t most_squares = 50'000;
  const Position centre = geometry.bounds().centre();
  const std::pair key{static_cast<int>(std::floor(centre.lon * 10)), static_cast<int>(std::floor(centre.lat * 10))};
  if (squares_.size() == most_squares && !squares_.contains(key)) return;
  Square& square = squares_[key];
  if (++square.rows <= (is_in_japan(centre) ? 2U : 10U))
    square.first.push_back({row.place(), name, centre, geometry.type() == ShapeType::point});
}

FarPositions::Findings FarPositions::findings() const {
  constexpr std::size_t most_named = 50;
  // A town's outlying hamlets are nearer than the first, and a prefecture's far end is within the second.
  constexpr double least_metres = 40'000;
  constexpr double times_the_spread = 6;
  Findings found;
  std::uint64_t all = 0;
  for (const auto& [key, square] : squares_) {
    all += square.rows;
    found.abroad += is_in_japan(square.first[0].position) ? 0 : square.rows;
  }
  if (all == 0) return found;
  const bool is_abroad = 2 * found.abroad > all && found.abroad > 2;
  const auto belongs = [&](const Square& square) { return is_abroad || is_in_japan(square.first[0].position); };
  const auto typical = [&](double share, const auto& measure) {
    std::vector<std::pair<double, std::uint64_t>> counts;
    for (const auto& [key, square] : squares_)
      if (belongs(square)) counts.emplace_back(measure(square.first[0].position), square.rows);
    return value_at_share(std::move(counts), share);
  };
  const Position middle{typical(0.5, [](Position each) { return each.lon; }),
                        typical(0.5, [](Position each) { return each.lat; })};
  const auto from_middle = [&](Position each) { return rough_metres_between(middle, each); };
  const double reach = std::max(least_metres, times_the_spread * typical(0.75, from_middle));
  // Of two rows, neither is the odd one.
  const bool has_rest = (is_abroad ? all : all - found.abroad) > 2;
  for (const auto& [key, square] : squares_) {
    if (belongs(square) && (!has_rest || from_middle(square.first[0].position) <= reach)) continue;
    found.more += square.rows;
    for (Row row : square.first) {
      if (found.rows.size() == most_named) break;
      if (belongs(square)) row.metres = from_middle(row.position);
      found.rows.push_back(std::move(row));
      --found.more;
    }
  }
  std::ranges::sort(found.rows, {}, [](const Row& row) { return std::pair{row.place.size(), row.place}; });
  if (!is_abroad) found.abroad = 0;
  return found;
}

}  // namespace xics
