#include "daemon/serve/http_wire.hpp"

#include <boost/asio/post.hpp>
#include <boost/beast/http/status.hpp>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

void add_header(Request& request, std::string_view name, std::string_view value) {
  const std::string lower = ascii_lower(name);
  std::string& held = request.headers[lower];
  // A proxy may add a line of its own to this list. Of any other header, the last line counts.
  held = lower == "x-forwarded-for" && !held.empty() ? fmt::format("{}, {}", held, value) : std::string{value};
}

std::string response_head(const Response& response, bool keep_alive) {
  const std::string_view reason =
      boost::beast::http::obsolete_reason(static_cast<boost::beast::http::status>(response.status));
  std::string head = fmt::format("HTTP/1.1 {} {}\r\nX-Content-Type-Options: nosniff\r\n", response.status, reason);
  for (const auto& [name, value] : response.headers)
    head += fmt::format("{}: {}\r\n", name, std::string_view{value}.substr(0, value.find_first_of("\r\n")));
  if (!response.headers.contains("Cache-Control")) head += "Cache-Control: no-store\r\n";
  // nginx would otherwise keep an alert back until its buffer is full.
  if (response.start_feed)
    head += "Transfer-Encoding: chunked\r\nX-Accel-Buffering: no\r\n";
  else if (response.status != 204 && response.status != 304)
    head += fmt::format("Content-Length: {}\r\n", response.file ? response.file_length : response.body.size());
  return head + (keep_alive ? "Connection: keep-alive\r\n\r\n" : "Connection: close\r\n\r\n");
}

void QueuedFeed::wake() {
  asio::post(io_, [self = shared_from_this()] { self->arrived_.cancel(); });
}

bool QueuedFeed::push(std::string text) {
  const std::lock_guard lock{mutex_};
  if (closed_) return false;
  if (waiting_.empty()) wake();
  closed_ = waiting_.size() > limits::event_backlog_bytes;
  waiting_ = closed_ ? std::string{} : std::move(waiting_) + text;
  return !closed_;
}

void QueuedFeed::close() {
  const std::lock_guard lock{mutex_};
  if (!std::exchange(closed_, true)) wake();
}

Task<std::string> QueuedFeed::next() {
  for (;;) {
    if (const std::lock_guard lock{mutex_}; closed_ || !waiting_.empty()) co_return std::exchange(waiting_, {});
    arrived_.expires_at(asio::steady_timer::time_point::max());
    co_await arrived_.async_wait(no_throw);
  }
}

}  // namespace xics
