#pragma once

#include <functional>
#include <memory>

#include "daemon/maps/pmtiles.hpp"
#include "daemon/maps/tile_server.hpp"
#include "storage/base/file.hpp"

namespace xics {

class MbTiles;

// The pale standard map of the Geospatial Information Authority of Japan, and the credit that its terms ask for.
constexpr std::string_view gsi_tile_url = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png";
constexpr std::string_view gsi_credit = "出典: 国土地理院 地理院タイル";

struct FetchPlan {
  Path file;
  Box area;
  int min_zoom = 0;
  int max_zoom = 0;
  // A pattern for address_of_tile, or a PMTiles archive.
  std::string url;
  // Empty takes the archive's own.
  std::string credit;
  double requests_per_second = 1;
  bool overlay = false;
};

struct FetchCounts {
  std::uint64_t fetched = 0;
  // Settled by an earlier run.
  std::uint64_t kept = 0;
  // The server has none, as over open sea.
  std::uint64_t absent = 0;

  [[nodiscard]] std::uint64_t total() const { return fetched + kept + absent; }
};

// Fills an MBTiles file with an area, from a tile server, a WMS or a remote archive.
class AreaFetch {
 public:
  // Reads an archive's header, and keeps the plan within its area and levels. Asks nothing of any other server.
  // `say` is told of each wait.
  AreaFetch(FetchPlan plan, std::function<void(const std::string&)> say);
  AreaFetch(const AreaFetch&) = delete;
  AreaFetch& operator=(const AreaFetch&) = delete;

  [[nodiscard]] std::uint64_t tile_count() const;
  [[nodiscard]] bool is_from_archive() const { return archive_.has_value(); }

  // Fetches what the file lacks, coarse levels first. Whatever stops it, the same plan carries on from there.
  FetchCounts run(std::function<void(const FetchCounts&)> progress);

 private:
  void narrow_to_archive(const PmTiles& archive);
  void adopt(MbTiles& tiles) const;
  void fetch_level(MbTiles& tiles, int zoom);
  void cut_from_archive(MbTiles& tiles, PmTiles& archive, const std::vector<Tile>& wanted);
  void keep(MbTiles& tiles, const Tile& tile, std::string_view bytes);

  FetchPlan plan_;
  TileServer server_;
  std::optional<PmTiles> archive_;
  // The archive's `vector_layers`, as MBTiles states them.
  std::string layers_json_;
  FetchCounts counts_;
  int noted_level_ = -1;
  std::function<void(const FetchCounts&)> progress_;
};

}  // namespace xics
