#include "storage/db/rtree_loader.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "storage/base/error.hpp"

namespace xics {
namespace {

// A node is a blob of fixed size, big-endian: the tree's depth (in the root only), a count, and cells of a 64-bit id
// and four floats. The id is a row's in a leaf, and otherwise a child node's.
constexpr std::int64_t root_node = 1;
constexpr std::size_t node_header_bytes = 4;
constexpr std::size_t node_cell_bytes = 24;

using TreeCells = std::vector<IndexEntry>;

void put_big_endian(std::string& out, std::uint64_t value, int bytes) {
  while (bytes-- > 0) out += static_cast<char>(value >> (8 * bytes));
}

std::uint64_t take_big_endian(ByteReader& in, int bytes) {
  std::uint64_t value = 0;
  while (bytes-- > 0) value = value << 8 | in.byte();
  return value;
}

// A box may only grow by being rounded.
float rounded_towards(double value, float outwards) {
  const auto nearest = static_cast<float>(value);
  return (outwards < 0 ? nearest > value : nearest < value) ? std::nextafter(nearest, outwards) : nearest;
}

Box box_around(std::span<const IndexEntry> cells) {
  Box box;
  for (const IndexEntry& each : cells) box.extend(each.box);
  return box;
}

double area_of(const Box& box) { return (box.east - box.west) * (box.north - box.south); }

void sort_along(std::span<IndexEntry> cells, double Position::*axis) {
  std::stable_sort(cells.begin(), cells.end(), [&](const IndexEntry& a, const IndexEntry& b) {
    return a.box.centre().*axis < b.box.centre().*axis;
  });
}

class TreeLoader {
 public:
  TreeLoader(Database& database, const std::string& index)
      : database_{database},
        nodes_table_{sql_identifier(index + "_node")},
        set_parent_{fmt::format("REPLACE INTO {} VALUES (?, ?)", sql_identifier(index + "_parent"))},
        set_leaf_{fmt::format("REPLACE INTO {} VALUES (?, ?)", sql_identifier(index + "_rowid"))},
        write_node_{fmt::format("REPLACE INTO {} VALUES (?, ?)", nodes_table_)},
        last_node_{database.integer("SELECT max(nodeno) FROM " + nodes_table_)} {}

  // Sort-tile-recursive packing: strips from west to east, each cut into leaves from south to north.
  void load(TreeCells cells) {
    TreeCells& root = branch(root_node);
    if (depth_ == 0) {
      cells.insert(cells.end(), root.begin(), root.end());
      root.clear();
      depth_ = 1;
    }
    // Some room is left, so that the next single edit does not split a leaf.
    const std::size_t leaf_size = capacity() * 9 / 10;
    const std::size_t strip_size =
        leaf_size * static_cast<std::size_t>(std::ceil(std::sqrt(cells.size() / leaf_size + 1)));
    std::vector<std::pair<std::int64_t, std::int64_t>> leaf_of_row;
    sort_along(cells, &Position::lon);
    for (std::size_t at = 0; at < cells.size(); at += leaf_size) {
      const std::span<IndexEntry> rest = std::span{cells}.subspan(at);
      if (at % strip_size == 0) sort_along(rest.first(std::min(strip_size, rest.size())), &Position::lat);
      const std::span<IndexEntry> leaf = rest.first(std::min(leaf_size, rest.size()));
      const std::int64_t number = ++last_node_;
      write(number, leaf);
      for (const IndexEntry& each : leaf) leaf_of_row.emplace_back(each.fid, number);
      add_leaf({number, box_around(leaf)});
    }
    std::sort(leaf_of_row.begin(), leaf_of_row.end());
    for (const auto& [fid, leaf] : leaf_of_row) database_.run(set_leaf_, fid, leaf);
    for (const auto& [number, children] : branches_) write(number, children);
  }

 private:
  [[nodiscard]] std::size_t capacity() const { return (node_bytes_ - node_header_bytes) / node_cell_bytes; }

  TreeCells& branch(std::int64_t number) {
    const auto [place, is_new] = branches_.try_emplace(number);
    if (!is_new) return place->second;
    Statement row = database_.query(fmt::format("SELECT data FROM {} WHERE nodeno = ?", nodes_table_), number);
    if (!row.step()) fail(Errc::damaged, "the spatial index {} has lost a node", nodes_table_);
    ByteReader in{row.bytes(0)};
    node_bytes_ = in.rest().size();
    if (const std::uint64_t depth = take_big_endian(in, 2); number == root_node) depth_ = depth;
    const auto edge = [&] { return std::bit_cast<float>(static_cast<std::uint32_t>(take_big_endian(in, 4))); };
    for (std::uint64_t count = take_big_endian(in, 2); count > 0; --count) {
      IndexEntry& entry = place->second.emplace_back(IndexEntry{static_cast<std::int64_t>(take_big_endian(in, 8)), {}});
      for (double Box::*side : {&Box::west, &Box::east, &Box::south, &Box::north}) entry.box.*side = edge();
    }
    return place->second;
  }

  void write(std::int64_t number, std::span<const IndexEntry> cells) {
    constexpr float far = std::numeric_limits<float>::infinity();
    std::string data;
    put_big_endian(data, number == root_node ? depth_ : 0, 2);
    put_big_endian(data, cells.size(), 2);
    for (const auto& [id, box] : cells) {
      put_big_endian(data, static_cast<std::uint64_t>(id), 8);
      for (const float edge : {rounded_towards(box.west, -far), rounded_towards(box.east, far),
                               rounded_towards(box.south, -far), rounded_towards(box.north, far)})
        put_big_endian(data, std::bit_cast<std::uint32_t>(edge), 4);
    }
    data.resize(node_bytes_);
    database_.run(write_node_, number, BlobView{data});
  }

  void adopt(std::int64_t parent, const IndexEntry& child) {
    branch(parent).push_back(child);
    database_.run(set_parent_, child.fid, parent);
  }

  // Moves the cells from `first` on into a new node.
  IndexEntry split_off(std::int64_t number, std::size_t first) {
    TreeCells& cells = branch(number);
    const std::int64_t sibling = ++last_node_;
    const TreeCells& moved = branches_[sibling];
    for (std::size_t index = first; index < cells.size(); ++index) adopt(sibling, cells[index]);
    cells.resize(first);
    return {sibling, box_around(moved)};
  }

  // Returns the new sibling if the node had to be split.
  std::optional<IndexEntry> insert(std::int64_t number, std::uint64_t height, const IndexEntry& leaf) {
    TreeCells& cells = branch(number);
    if (height == 1) {
      adopt(number, leaf);
    } else {
      const auto cost = [&](Box box) {
        const double before = area_of(box);
        box.extend(leaf.box);
        return std::pair{area_of(box) - before, before};
      };
      IndexEntry& child = *std::min_element(cells.begin(), cells.end(),
                                            [&](const auto& a, const auto& b) { return cost(a.box) < cost(b.box); });
      const auto sibling = insert(child.fid, height - 1, leaf);
      child.box = box_around(branch(child.fid));
      if (sibling) adopt(number, *sibling);
    }
    if (cells.size() <= capacity()) return std::nullopt;
    const Box box = box_around(cells);
    sort_along(cells, box.east - box.west > box.north - box.south ? &Position::lon : &Position::lat);
    return split_off(number, cells.size() / 2);
  }

  void add_leaf(const IndexEntry& leaf) {
    const auto sibling = insert(root_node, depth_, leaf);
    if (!sibling) return;
    // The root keeps its number, so its half moves down too.
    adopt(root_node, split_off(root_node, 0));
    adopt(root_node, *sibling);
    ++depth_;
  }

  Database& database_;
  std::string nodes_table_, set_parent_, set_leaf_, write_node_;
  std::int64_t last_node_;
  std::size_t node_bytes_ = 0;
  std::uint64_t depth_ = 0;
  // The nodes above the leaves that have been visited.
  std::map<std::int64_t, TreeCells> branches_;
};

}  // namespace

void load_into_rtree(Database& database, const std::string& index, const std::vector<IndexEntry>& entries) {
  TreeLoader{database, index}.load(entries);
}

}  // namespace xics
