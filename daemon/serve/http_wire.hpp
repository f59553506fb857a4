#pragma once

#include "daemon/http/request.hpp"
#include "daemon/serve/io.hpp"

namespace xics {

void add_header(Request& request, std::string_view name, std::string_view value);

// The status line and headers, with those that every answer has.
std::string response_head(const Response& response, bool keep_alive);

// Carries a feed's text from any thread to the connection that writes it.
class QueuedFeed final : public Feed, public std::enable_shared_from_this<QueuedFeed> {
 public:
  explicit QueuedFeed(asio::io_context& io) : io_{io}, arrived_{io} {}

  bool push(std::string text) override;
  void close() override;
  // All that is waiting. Empty at the end.
  Task<std::string> next();

 private:
  void wake();

  asio::io_context& io_;
  asio::steady_timer arrived_;
  std::mutex mutex_;
  std::string waiting_;
  bool closed_ = false;
};

}  // namespace xics
