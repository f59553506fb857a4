#include "daemon/serve/socket_client.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>

#include "storage/base/limits.hpp"

namespace xics {

std::optional<Response> ask_daemon(const std::string& socket_address, const Request& request, const ByteSink& sink) {
  namespace http = boost::beast::http;
  boost::asio::io_context io;
  boost::asio::local::stream_protocol::socket socket{io};
  boost::system::error_code error;
  if (socket.connect(socket_address.c_str(), error)) return std::nullopt;

  // A write fails when the daemon refuses an upload early, and then its answer says why.
  const auto send = [&](std::string_view bytes) {
    if (!error) boost::asio::write(socket, boost::asio::buffer(bytes), error);
  };
  send(fmt::format("{} {} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{}",
                   request.method, request.target, request.upload ? request.upload->size() : request.body.size(),
                   request.body));
  if (request.upload) copy_stream(request.upload->source(), send);

  boost::beast::flat_buffer buffer;
  buffer.reserve(64 * limits::kib);
  http::response_parser<http::buffer_body> parser;
  parser.body_limit(UINT64_MAX);
  http::read_header(socket, buffer, parser, error);
  Response response{static_cast<int>(parser.get().result_int())};
  for (const auto& field : parser.get()) response.headers[std::string{field.name_string()}] = field.value();
  for (std::string piece(64 * limits::kib, '\0'); !error && !parser.is_done();) {
    parser.get().body().data = piece.data();
    parser.get().body().size = piece.size();
    http::read_some(socket, buffer, parser, error);
    if (error == http::error::need_buffer) error.clear();
    const std::string_view bytes{piece.data(), piece.size() - parser.get().body().size};
    if (response.status < 300)
      sink(bytes);
    else
      response.body += bytes;
  }
  if (error)
    fail(Errc::unavailable, "the daemon stopped before it answered ({}). Running the command again is harmless",
         error.message());
  return response;
}

}  // namespace xics
