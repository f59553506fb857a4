#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "storage/tiles/tile.hpp"
#include "storage/view/views.hpp"

namespace xics {
namespace {

// Up to this many in view are drawn one by one, so an incident's own cases are seldom hidden in a cluster.
constexpr std::size_t most_unclustered = 300;
// A cluster stands for a square of this many pixels, fixed to the world so that panning does not regroup it.
constexpr double cluster_pixels = 80;
// However large a box is asked for, the answer stays small.
constexpr double most_cells_across = 48;
// Lines and areas that span a cell are drawn as they are, up to this many; the smallest go into clusters.
constexpr std::size_t most_large_shapes = 1'000;

struct Gathering {
  Cluster cluster;
  std::uint32_t first_row = 0;
};

double span_of(const Box& box) { return std::max(box.east - box.west, box.north - box.south); }

}  // namespace

Picture Views::picture(const ViewRequest& request, const Box& box, int zoom) {
  Picture picture;
  with_rows(request, {}, [&](Reader& reader, const LayerIndex& index, std::vector<std::uint32_t> passing) {
    const std::vector<LayerIndex::Row>& rows = index.rows();
    const auto draw = [&](std::uint32_t row) { picture.features.push_back(feature_of(reader, index, rows[row])); };
    std::erase_if(passing, [&](std::uint32_t row) { return !touches(reader, index, rows[row], box); });
    if (passing.size() <= most_unclustered) {
      std::for_each(passing.begin(), passing.end(), draw);
      return;
    }

    double cells = std::ldexp(tile_pixels, zoom) / cluster_pixels;
    const WorldPoint corner = world_point({box.west, box.north});
    const WorldPoint opposite = world_point({box.east, box.south});
    while (std::max(opposite.x - corner.x, opposite.y - corner.y) * cells > most_cells_across) cells /= 2;

    const auto span = [&](std::uint32_t row) { return span_of(rows[row].bounds); };
    auto small =
        std::partition(passing.begin(), passing.end(), [&](std::uint32_t row) { return span(row) > 90 / cells; });
    std::sort(passing.begin(), small, [&](std::uint32_t a, std::uint32_t b) { return span(a) > span(b); });
    small = passing.begin() + std::min<std::ptrdiff_t>(small - passing.begin(), most_large_shapes);
    std::for_each(passing.begin(), small, draw);

    const StatusTally tally{index, request.status};
    std::unordered_map<std::uint64_t, Gathering> gatherings;
    std::for_each(small, passing.end(), [&](std::uint32_t row) {
      const Position place = rows[row].bounds.centre();
      const WorldPoint point = world_point(place);
      const std::uint64_t key =
          (static_cast<std::uint64_t>(point.x * cells) << 32) | static_cast<std::uint64_t>(point.y * cells);
      Cluster& cluster = gatherings.try_emplace(key, Gathering{{}, row}).first->second.cluster;
      cluster.centre = {cluster.centre.lon + place.lon, cluster.centre.lat + place.lat};
      cluster.bounds.extend(rows[row].bounds);
      ++cluster.count;
      tally.add(cluster.statuses, row);
    });
    for (auto& [key, gathering] : gatherings) {
      Cluster& cluster = gathering.cluster;
      const auto count = static_cast<double>(cluster.count);
      cluster.centre = {cluster.centre.lon / count, cluster.centre.lat / count};
      if (cluster.count == 1)
        draw(gathering.first_row);
      else
        picture.clusters.push_back(std::move(cluster));
    }
  });
  return picture;
}

Shape thinned(Shape shape, double degrees) {
  const std::size_t fewest = part_type(shape.type) == ShapeType::polygon ? 4 : 2;
  for (Shape::Part& part : shape.parts)
    for (Shape::Ring& ring : part) {
      if (ring.size() <= fewest) continue;
      Shape::Ring kept{ring.front()};
      for (std::size_t i = 1; i + 1 < ring.size(); ++i)
        if (std::abs(ring[i].lon - kept.back().lon) > degrees || std::abs(ring[i].lat - kept.back().lat) > degrees)
          kept.push_back(ring[i]);
      if (kept.size() + 1 < fewest) kept = {ring.front(), ring[ring.size() / 3], ring[2 * ring.size() / 3]};
      kept.push_back(ring.back());
      ring = std::move(kept);
    }
  return shape;
}

}  // namespace xics
