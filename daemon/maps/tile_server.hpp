#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "storage/tiles/tile.hpp"

namespace xics {

// A polite client of one map server: one connection, a steady pace, and a wait whenever the server asks for one.
class TileServer {
 public:
  // `url` is a pattern for address_of_tile, or an archive. `say` is told of each wait.
  TileServer(std::string url, double requests_per_second, std::function<void(const std::string&)> say);

  // Nothing when the server has no such tile. Both throw once the server has refused or kept failing.
  std::string tile(const Tile& tile);
  // Of the archive. Throws if that has changed since the first request.
  std::string range(std::uint64_t offset, std::uint64_t length);

 private:
  struct Answer {
    // 0 when there was none; `body` is then the reason.
    long status = 0;
    std::string body;
    std::chrono::seconds retry_after{};
    std::string etag{};
  };
  // `range` is "FIRST-LAST", or empty for all.
  Answer ask(const std::string& url, const std::string& range);
  // Tries again after a failure that may pass.
  Answer ask_patiently(const std::string& url, const std::string& range);

  std::string url_;
  std::optional<std::string> archive_etag_;
  std::chrono::steady_clock::duration interval_;
  std::chrono::steady_clock::time_point next_request_;
  std::function<void(const std::string&)> say_;
  std::unique_ptr<void, void (*)(void*)> curl_;
};

}  // namespace xics
