// The spatial index beside a layer's table.
#include <algorithm>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/db/layer_table.hpp"

namespace xics {

void LayerTable::index_new(std::int64_t fid, const Box& box) {
  constexpr std::size_t most_waiting = 65'536;
  if (layer_.mode != Mode::fleet) unindexed_.push_back({fid, box});
  if (unindexed_.size() >= most_waiting) flush_index();
}

void LayerTable::flush_index() {
  // Fewer would make leaves that each cover much of the layer.
  constexpr std::size_t fewest_packed = 250;
  const std::vector<IndexEntry> entries = std::exchange(unindexed_, {});
  if (entries.size() >= fewest_packed) return load_into_rtree(database_, unquoted_index_, entries);
  for (const IndexEntry& entry : entries) write_index(entry.fid, entry.box);
}

void LayerTable::reindex(std::int64_t fid, const Geometry* geometry) {
  if (layer_.mode == Mode::fleet) return;
  if (std::any_of(unindexed_.begin(), unindexed_.end(), [&](const IndexEntry& entry) { return entry.fid == fid; }))
    flush_index();
  if (geometry == nullptr)
    database_.run(fmt::format("DELETE FROM {} WHERE pkid = ?", index_), fid);
  else
    write_index(fid, geometry->bounds());
}

void LayerTable::write_index(std::int64_t fid, const Box& box) {
  use(write_index_, index_sql_).bind(fid).bind(box.west).bind(box.east).bind(box.south).bind(box.north).step();
}

bool LayerTable::is_indexed(std::int64_t fid, const Geometry* geometry) {
  if (layer_.mode == Mode::fleet) return true;
  flush_index();
  Statement entry = database_.query(fmt::format("SELECT xmin, ymin, xmax, ymax FROM {} WHERE pkid = ?", index_), fid);
  if (!entry.step()) return geometry == nullptr;
  if (geometry == nullptr) return false;
  const Box indexed{entry.number(0), entry.number(1), entry.number(2), entry.number(3)};
  const Box bounds = geometry->bounds();
  // The index keeps floats, which cannot tell the tiniest numbers from zero.
  constexpr double slack = 1e-9;
  return indexed.west <= bounds.west + slack && indexed.south <= bounds.south + slack &&
         indexed.east >= bounds.east - slack && indexed.north >= bounds.north - slack;
}

}  // namespace xics
