#include "daemon/serve/http_server.hpp"

#include <sys/stat.h>

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/beast/core/basic_stream.hpp>

#include "daemon/serve/http_connection.hpp"
#include "daemon/serve/settings.hpp"

namespace xics {

// One type for TCP and Unix sockets, so that the connection's code is compiled once.
using PlainStream = boost::beast::basic_stream<asio::generic::stream_protocol>;

bool HttpServer::make_room() {
  if (clients_.size() < limits::http_connections) return true;
  auto idlest = std::find_if(clients_.begin(), clients_.end(),
                             [](const Client& each) { return each.waiting && !each.signed_in; });
  if (idlest == clients_.end())
    idlest = std::find_if(clients_.begin(), clients_.end(), [](const Client& each) { return each.waiting; });
  if (idlest == clients_.end()) return false;
  idlest->waiting = false;
  idlest->hang_up();
  return true;
}

template <typename Socket>
void HttpServer::accepted(Socket socket, std::string client, bool local) {
  if (!make_room()) return;
  Request origin;
  origin.client = std::move(client);
  origin.local = local;
  using Connection = HttpConnection<PlainStream>;
  spawn(io_,
        Connection::serve(std::make_unique<Connection>(*this, PlainStream{std::move(socket)}, std::move(origin)), {}));
}

HttpServer::HttpServer(asio::io_context& io, Node& node, Workers& reads, Workers& writes)
    : io_{io}, node_{node}, reads_{reads}, writes_{writes}, proxies_{node.settings.list(proxy_setting)} {
  const auto tcp =
      std::make_shared<Tcp::acceptor>(listen_on(io, node.settings.text(http_setting), {"127.0.0.1", 8080}, "HTTP"));
  node.addresses["http"] = address_of(tcp->local_endpoint());
  close_acceptors_.emplace_back([tcp] { tcp->close(); });
  spawn(io, accept_all(tcp, [this](Tcp::socket socket) {
          ErrorCode gone;
          socket.set_option(Tcp::no_delay{true}, gone);
          std::string client = socket.remote_endpoint(gone).address().to_string();
          accepted(std::move(socket), std::move(client), false);
        }));
  if (!node.settings.text(https_setting).empty()) listen_securely();

  // We hold the folder's lock, so a socket that is there was left by a crash or came with a copy.
  using Unix = asio::local::stream_protocol;
  const std::string path = node.folder.socket_address();
  ::unlink(path.c_str());
  const auto commands = std::make_shared<Unix::acceptor>(io, Unix{});
  ErrorCode error;
  commands->bind(Unix::endpoint{path}, error);
  if (error || ::chmod(path.c_str(), S_IRUSR | S_IWUSR) != 0)
    fail_with_errno("make a socket in " + node.folder.path().string());
  commands->listen();
  close_acceptors_.emplace_back([commands, path] {
    commands->close();
    ::unlink(path.c_str());
  });
  spawn(io, accept_all(commands, [this](Unix::socket socket) { accepted(std::move(socket), "local", true); }));
}

void HttpServer::stop() {
  stopping_ = true;
  for (const auto& close : std::exchange(close_acceptors_, {})) close();
  for (const Client& client : clients_)
    if (client.waiting) client.hang_up();
}

}  // namespace xics
