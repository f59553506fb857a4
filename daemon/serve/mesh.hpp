#pragma once

#include <boost/asio/ip/udp.hpp>

#include "daemon/serve/links.hpp"
#include "sync/secure/beacon.hpp"

namespace xics {

// Finds neighbours on the named interfaces by beacons, and links to them. The interfaces may come, go and change
// address.
class Mesh {
 public:
  static constexpr std::uint16_t port = 7421;

  Mesh(asio::io_context& io, Node& node, Links& links);
  void stop();

 private:
  using Udp = asio::ip::udp;
  struct Interface {
    std::string name;
    // 0 while there is no such interface.
    unsigned index = 0;
    std::shared_ptr<Tcp::acceptor> acceptor{};
    std::vector<std::shared_ptr<Udp::socket>> sockets{};
    Instant announced{};
  };
  struct Neighbour {
    Instant first_heard;
    Instant last_heard;
    // Where its beacons last came from, by interface and IP version.
    std::map<std::pair<unsigned, bool>, asio::ip::address> sources{};
    // A link that it may still have is probably dead, since it has been away or has moved.
    std::optional<Instant> link_doubted_since{};
    std::optional<Tcp::endpoint> failed{};
    Instant next_dial{};
    bool connecting = false;
  };
  using Run = std::pair<NodeId, std::uint64_t>;

  Task<> watch(Interface& interface);
  void open(Interface& interface);
  static void close(Interface& interface);
  void announce(Interface& interface);
  Task<> listen(Interface& interface, std::shared_ptr<Udp::socket> socket);
  void heard(Interface& interface, const Beacon& beacon, const asio::ip::address& source);
  Task<> dial(Run run, Tcp::endpoint endpoint, std::string interface_name);

  asio::io_context& io_;
  Node& node_;
  Links& links_;
  std::deque<Interface> interfaces_;
  std::map<Run, Neighbour> neighbours_;
  bool stopping_ = false;
};

}  // namespace xics
