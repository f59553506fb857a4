#pragma once

#include <list>

#include "daemon/node/node.hpp"
#include "daemon/serve/io.hpp"
#include "daemon/serve/proxies.hpp"

namespace xics {

// Serves the API over TCP, and over the data folder's Unix socket for the command line.
class HttpServer {
 public:
  // Reads have threads of their own, so that they go on while writes wait behind an import.
  HttpServer(asio::io_context& io, Node& node, Workers& reads, Workers& writes);

  // Stops accepting and hangs up on idle clients. A request under way is answered first.
  void stop();
  [[nodiscard]] bool idle() const { return clients_.empty(); }

  struct Client {
    std::function<void()> hang_up;
    // Waiting for the client, so nothing is lost by hanging up.
    bool waiting = true;
    bool signed_in = false;
  };

 private:
  template <typename Stream>
  friend class HttpConnection;
  template <typename Socket>
  void accepted(Socket socket, std::string client, bool local);
  // At the limit, hangs up on the idlest client. False when all are busy.
  bool make_room();
  void listen_securely();

  asio::io_context& io_;
  Node& node_;
  Workers& reads_;
  Workers& writes_;
  TrustedProxies proxies_;
  std::vector<std::function<void()>> close_acceptors_;
  // Least recently active first.
  std::list<Client> clients_;
  bool stopping_ = false;
};

}  // namespace xics
