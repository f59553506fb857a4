#pragma once

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/stream_traits.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>

#include "daemon/serve/assembly.hpp"
#include "daemon/serve/http_server.hpp"
#include "daemon/serve/http_wire.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

// One client's requests, one after another. `Stream` has a boost::beast::basic_stream at the bottom, for its timeouts.
template <typename Stream>
class HttpConnection {
 public:
  // `origin` has what every request on this connection shares.
  HttpConnection(HttpServer& server, Stream stream, Request origin)
      : server_{server},
        stream_{std::move(stream)},
        origin_{std::move(origin)},
        client_{server.clients_.insert(server.clients_.end(), {[this] { hang_up(); }})} {}
  HttpConnection(const HttpConnection&) = delete;
  HttpConnection& operator=(const HttpConnection&) = delete;
  ~HttpConnection() { server_.clients_.erase(client_); }

  // `shaken` is told how a TLS handshake ended.
  static Task<> serve(std::unique_ptr<HttpConnection> self, std::function<void(Stream&, ErrorCode)> shaken) {
    if constexpr (requires { Stream::server; }) {
      self->allow(std::chrono::seconds{30});
      const auto [error] = co_await self->stream_.async_handshake(Stream::server, no_throw);
      shaken(self->stream_, error);
      if (error) co_return;
    }
    for (bool more = true; more && !self->server_.stopping_;) more = co_await self->serve_one();
  }

 private:
  using Parser = boost::beast::http::request_parser<boost::beast::http::buffer_body>;
  static constexpr std::size_t piece_bytes = 256 * limits::kib;

  void allow(std::chrono::seconds time) { boost::beast::get_lowest_layer(stream_).expires_after(time); }
  void hang_up() {
    boost::beast::get_lowest_layer(stream_).close();
    if (feed_) feed_->close();
  }

  Task<> work(Workers& workers, const std::function<void()>& job) {
    client_->waiting = false;
    co_await run_on(workers, job);
  }

  // Returns whether the connection can take another request.
  Task<bool> serve_one() {
    namespace http = boost::beast::http;
    Parser parser;
    parser.header_limit(limits::request_header_bytes);
    parser.body_limit(UINT64_MAX);
    client_->waiting = true;
    allow(std::chrono::seconds{client_->signed_in ? 300 : 30});
    const auto [error, unused] = co_await http::async_read_header(stream_, buffer_, parser, no_throw);
    server_.clients_.splice(server_.clients_.end(), server_.clients_, client_);
    Request request = origin_;
    Response response;
    if (error) {
      if (error.category() != ErrorCode{http::error::bad_method}.category() || error == http::error::end_of_stream)
        co_return false;
      response = problem_response(error == http::error::header_limit ? 431 : 400, "invalid",
                                  "the request is not valid HTTP: " + error.message());
    } else {
      request.method = parser.get().method_string();
      request.target = parser.get().target();
      for (const auto& field : parser.get()) add_header(request, field.name_string(), field.value());
      server_.proxies_.unwrap(request);
      try {
        response = co_await answer(parser, request);
      } catch (const Error& refusal) {
        response = problem_response(refusal);
      }
      if (request.user.role != Role::anyone) client_->signed_in = true;
    }
    const bool whole = !error && parser.is_done();
    const bool keep_alive = whole && parser.keep_alive() && !response.start_feed && !server_.stopping_;
    const bool sent = co_await send(request, response, keep_alive);
    if (sent && !whole) co_await discard_input();
    co_return sent&& keep_alive;
  }

  Task<Response> answer(Parser& parser, Request& request) {
    Node& node = server_.node_;
    const Routes& routes = Assembly::shipped().routes();
    Workers& workers = request.method == "GET" || request.method == "HEAD" ? server_.reads_ : server_.writes_;
    // A short body is read at once, which saves a change of thread. A long one waits until its sender is known.
    const bool is_short =
        parser.is_done() || (parser.content_length().value_or(UINT64_MAX) <= limits::small_request_bytes &&
                             !request.headers.contains("expect"));
    Admission admission;
    if (!is_short) {
      const std::function<void()> check = [&] { admission = admit(routes, node, request); };
      co_await work(workers, check);
      if (admission.route == nullptr) co_return std::move(admission.refusal);
      if (admission.route->admit_upload != nullptr)
        request.spooled = std::make_shared<TempFile>(node.folder.temp_folder());
    }
    co_await read_body(parser, request, is_short ? limits::small_request_bytes : admission.most_bytes);
    request.upload = request.spooled;
    Response response;
    const std::function<void()> handle = [&] {
      response = is_short ? respond(routes, node, request) : respond(node, *admission.route, request);
    };
    co_await work(workers, handle);
    co_return response;
  }

  Task<> read_body(Parser& parser, Request& request, std::uint64_t most_bytes) {
    const auto check_size = [&](std::uint64_t size) {
      if (size > most_bytes)
        fail(Errc::too_large, "the request is larger than the {} that this route takes", byte_size(most_bytes));
    };
    check_size(parser.content_length().value_or(0));
    client_->waiting = true;
    if (request.headers.contains("expect")) co_await write("HTTP/1.1 100 Continue\r\n\r\n");
    const std::function<void()> spool = [&] { request.spooled->write(std::exchange(request.body, {})); };
    for (std::uint64_t total = 0; !parser.is_done();) {
      const std::size_t filled = request.body.size();
      const auto room = static_cast<std::size_t>(
          std::min<std::uint64_t>(piece_bytes, parser.content_length_remaining().value_or(piece_bytes)));
      request.body.resize(filled + room);
      buffer_.reserve(std::min(room, 64 * limits::kib));
      auto& window = parser.get().body();
      window.data = request.body.data() + filled;
      window.size = room;
      client_->waiting = true;
      while (window.size > 0 && !parser.is_done()) {
        allow(std::chrono::seconds{60});
        const auto [error, unused] = co_await boost::beast::http::async_read_some(stream_, buffer_, parser, no_throw);
        if (error && error != boost::beast::http::error::need_buffer)
          fail(Errc::invalid, "the request's body is broken: {}", error.message());
      }
      request.body.resize(filled + room - window.size);
      check_size(total += room - window.size);
      if (request.spooled) co_await work(server_.writes_, spool);
    }
    if (buffer_.capacity() > limits::request_header_bytes) buffer_.shrink_to_fit();
  }

  Task<bool> write(std::string_view bytes) {
    for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), piece_bytes))) {
      allow(std::chrono::seconds{60});
      const auto [error, unused] =
          co_await asio::async_write(stream_, asio::buffer(bytes.substr(0, piece_bytes)), no_throw);
      if (error) co_return false;
    }
    co_return true;
  }

  Task<bool> send(const Request& request, const Response& response, bool keep_alive) {
    const bool with_body = request.method != "HEAD";
    std::string bytes = response_head(response, keep_alive);
    if (with_body) bytes += response.body;
    client_->waiting = false;
    bool sent = co_await write(bytes);
    if (sent && with_body && response.start_feed) sent = co_await send_feed(response);
    std::uint64_t done = 0;
    const std::function<void()> read_piece = [&] {
      bytes = response.file->read_at(response.file_offset + done, static_cast<std::size_t>(std::min<std::uint64_t>(
                                                                      piece_bytes, response.file_length - done)));
    };
    for (; sent && with_body && done < response.file_length; done += bytes.size()) {
      co_await work(server_.reads_, read_piece);
      client_->waiting = true;
      sent = !bytes.empty() && !server_.stopping_;
      if (sent) sent = co_await write(bytes);
    }
    co_return sent;
  }

  Task<bool> send_feed(const Response& response) {
    feed_ = std::make_shared<QueuedFeed>(server_.io_);
    server_.writes_.post([start = response.start_feed, feed = feed_] { start(feed); });
    client_->waiting = true;
    bool sent = true;
    while (sent) {
      const std::string text = co_await feed_->next();
      const std::string chunk = fmt::format("{:x}\r\n{}\r\n", text.size(), text);
      sent = co_await write(chunk);
      if (text.empty()) break;
    }
    feed_->close();
    co_return sent;
  }

  // Closing over an unread body resets the connection, and the client would see that instead of the refusal.
  Task<> discard_input() {
    std::string unused(64 * limits::kib, '\0');
    client_->waiting = true;
    allow(std::chrono::seconds{5});
    ErrorCode error;
    boost::beast::get_lowest_layer(stream_).socket().shutdown(asio::socket_base::shutdown_send, error);
    while (!error && !server_.stopping_)
      error = std::get<0>(co_await stream_.async_read_some(asio::buffer(unused), no_throw));
  }

  HttpServer& server_;
  Stream stream_;
  Request origin_;
  std::list<HttpServer::Client>::iterator client_;
  boost::beast::flat_buffer buffer_;
  std::shared_ptr<QueuedFeed> feed_;
};

}  // namespace xics
