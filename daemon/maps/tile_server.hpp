#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "storage/tiles/tile.hpp"

namespace xics {

// A polite client of one XYZ server: one connection, a steady pace, and a wait whenever the server asks for one.
class TileServer {
 public:
  // `url` has {z}, {x} and {y} in it. `say` is told of each wait.
  TileServer(std::string url, double tiles_per_second, std::function<void(const std::string&)> say);

  // The image, or nothing when the server has no such tile. Throws once the server has refused or kept failing.
  std::string fetch(const Tile& tile);

 private:
  struct Answer {
    // 0 when there was none; `body` is then the reason.
    long status = 0;
    std::string body;
    std::chrono::seconds retry_after{};
  };
  Answer ask(const std::string& url);

  std::string url_;
  std::chrono::steady_clock::duration interval_;
  std::chrono::steady_clock::time_point next_request_;
  std::function<void(const std::string&)> say_;
  std::unique_ptr<void, void (*)(void*)> curl_;
};

}  // namespace xics
