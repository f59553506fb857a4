#pragma once

#include <functional>

#include "storage/base/file.hpp"
#include "storage/tiles/tile.hpp"

namespace xics {

// The pale standard map of the Geospatial Information Authority of Japan, and the credit that its terms ask for.
constexpr std::string_view gsi_tile_url = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png";
constexpr std::string_view gsi_credit = "出典: 国土地理院 地理院タイル";

struct FetchPlan {
  Path file;
  Box area;
  int min_zoom = 0;
  int max_zoom = 0;
  std::string url;
  std::string credit;
  double tiles_per_second = 1;

  [[nodiscard]] std::uint64_t tile_count() const;
};

struct FetchCounts {
  std::uint64_t fetched = 0;
  // Settled by an earlier run.
  std::uint64_t kept = 0;
  // The server has none, as over open sea.
  std::uint64_t absent = 0;

  [[nodiscard]] std::uint64_t total() const { return fetched + kept + absent; }
};

// Fetches what the file lacks, coarse levels first. Whatever stops it, the same plan carries on from there.
FetchCounts fetch_area(const FetchPlan& plan, const std::function<void(const FetchCounts&)>& progress,
                       const std::function<void(const std::string&)>& say);

}  // namespace xics
