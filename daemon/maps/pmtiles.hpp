#pragma once

#include <functional>
#include <map>

#include "storage/tiles/tile.hpp"

namespace xics {

// An archive in the PMTiles 3 format, on a disk or on a server. One thread at a time. Damage throws Errc::invalid.
class PmTiles {
 public:
  struct Range {
    std::uint64_t offset = 0;
    std::uint64_t length = 0;
    [[nodiscard]] std::uint64_t end() const { return offset + length; }
  };
  // Gives fewer bytes only at the end of the archive.
  using Read = std::function<std::string(Range)>;

  static bool begins(std::string_view first_bytes) { return first_bytes.starts_with("PMTiles"); }
  explicit PmTiles(Read read);

  // Where the tile is in the archive, if it has it.
  std::optional<Range> find(const Tile& tile);
  // Throws unless all of it is there.
  [[nodiscard]] std::string read(Range range) const;
  // The JSON text.
  [[nodiscard]] std::string metadata() const;
  // Visits what each entry points to, coarse levels first, until `visit` returns false.
  void for_each_tile(const std::function<bool(Range)>& visit) const;
  // What the header says that the archive's size is, at least.
  [[nodiscard]] std::uint64_t size() const;

  Box bounds;
  int min_zoom = 0;
  int max_zoom = 0;

 private:
  struct Entry {
    std::uint64_t id = 0;
    // 0 when it points to a leaf directory.
    std::uint64_t run = 0;
    Range range{};
  };
  using Directory = std::vector<Entry>;
  [[nodiscard]] Directory read_directory(Range range) const;
  [[nodiscard]] Range place_of(const Entry& entry) const;
  bool walk(Range directory, int depth, std::uint64_t& next_id, const std::function<bool(Range)>& visit) const;

  Read read_;
  Range root_;
  Range metadata_;
  Range leaves_;
  Range tiles_;
  std::map<std::uint64_t, Directory> directories_;
};

}  // namespace xics
