#include "daemon/serve/mesh.hpp"

#include <net/if.h>

#include <boost/asio/ip/v6_only.hpp>

#include "daemon/node/log.hpp"
#include "daemon/serve/dialler.hpp"
#include "daemon/serve/settings.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using namespace std::chrono_literals;

// Several fall within the two seconds in which a neighbour should be found, so that losing some does no harm.
constexpr Instant beacon_interval = 400ms;
constexpr Instant out_of_range = 5 * beacon_interval;

template <typename Socket>
bool open_on_interface(Socket& socket, const typename Socket::protocol_type& protocol, const std::string& name) {
  ErrorCode error;
  if (socket.open(protocol, error)) return false;
  return ::setsockopt(socket.native_handle(), SOL_SOCKET, SO_BINDTODEVICE, name.data(),
                      static_cast<socklen_t>(name.size())) == 0;
}

}  // namespace

Mesh::Mesh(asio::io_context& io, Node& node, Links& links) : io_{io}, node_{node}, links_{links} {
  const std::vector<std::string> names = node.settings.list(mesh_setting);
  for (const std::string& name : std::set(names.begin(), names.end())) {
    if (name.empty() || name.size() >= IFNAMSIZ)
      fail(Errc::invalid, "{} cannot be the name of a network interface", shown(name));
    if (if_nametoindex(name.c_str()) == 0)
      log(Severity::warning, "there is no interface {} yet; waiting for it", shown(name));
    spawn(io, watch(interfaces_.emplace_back(Interface{name})));
  }
}

void Mesh::stop() {
  stopping_ = true;
  for (Interface& interface : interfaces_) close(interface);
}

// The sockets are bound to the device and to no address, so only a new device needs new ones.
Task<> Mesh::watch(Interface& interface) {
  while (!stopping_) {
    if (const unsigned index = if_nametoindex(interface.name.c_str()); index != interface.index) {
      close(interface);
      interface.index = index;
      if (index != 0) open(interface);
      if (index == 0) log(Severity::info, "the interface {} has gone", interface.name);
    }
    announce(interface);
    std::erase_if(neighbours_, [&](const auto& each) {
      return !each.second.connecting && links_.instant() - each.second.last_heard > 10min;
    });
    co_await sleep_for(beacon_interval);
  }
}

void Mesh::open(Interface& interface) {
  ErrorCode error;
  auto acceptor = std::make_shared<Tcp::acceptor>(io_);
  const Tcp protocol = open_on_interface(*acceptor, Tcp::v6(), interface.name) ? Tcp::v6() : Tcp::v4();
  if (protocol == Tcp::v4() && !open_on_interface(*acceptor, protocol, interface.name)) {
    log(Severity::error, "cannot use the interface {}: it needs Linux 5.7, or the capability CAP_NET_RAW",
        interface.name);
    return;
  }
  acceptor->set_option(Tcp::acceptor::reuse_address{true}, error);
  acceptor->set_option(asio::ip::v6_only{false}, error);
  // Beacons say which port it is, so another will do.
  if (acceptor->bind({protocol, port}, error)) acceptor->bind({protocol, 0}, error);
  acceptor->listen(Tcp::acceptor::max_listen_connections, error);
  interface.acceptor = acceptor;
  spawn(io_, accept_all(acceptor, [this](Tcp::socket socket) { links_.accept(std::move(socket), true); }));

  for (const Udp version : {Udp::v6(), Udp::v4()}) {
    auto socket = std::make_shared<Udp::socket>(io_);
    if (!open_on_interface(*socket, version, interface.name)) continue;
    socket->set_option(Udp::socket::reuse_address{true}, error);
    socket->set_option(Udp::socket::broadcast{true}, error);
    socket->set_option(asio::ip::v6_only{true}, error);
    socket->non_blocking(true, error);
    if (socket->bind({version, port}, error)) {
      log(Severity::warning, "cannot hear beacons on {}: {}", interface.name, error.message());
      continue;
    }
    interface.sockets.push_back(socket);
    spawn(io_, listen(interface, socket));
  }
  log(Severity::info, "looking for neighbours on {}", interface.name);
}

void Mesh::close(Interface& interface) {
  ErrorCode ignored;
  if (const auto acceptor = std::exchange(interface.acceptor, {})) acceptor->close(ignored);
  for (const auto& socket : std::exchange(interface.sockets, {})) socket->close(ignored);
}

// To all nodes and by broadcast, which need no group membership and which no bridge filters.
void Mesh::announce(Interface& interface) {
  interface.announced = links_.instant();
  for (const auto& socket : interface.sockets) {
    ErrorCode down_or_unaddressed;
    const Beacon beacon{node_.identity.id(), node_.store.process(),
                        interface.acceptor->local_endpoint(down_or_unaddressed).port()};
    asio::ip::address_v6 all_nodes = asio::ip::make_address_v6("ff02::1");
    all_nodes.scope_id(interface.index);
    const bool v6 = socket->local_endpoint(down_or_unaddressed).address().is_v6();
    const Udp::endpoint everyone =
        v6 ? Udp::endpoint{all_nodes, port} : Udp::endpoint{asio::ip::address_v4::broadcast(), port};
    socket->send_to(asio::buffer(beacon.seal(node_.identity)), everyone, 0, down_or_unaddressed);
  }
}

Task<> Mesh::listen(Interface& interface, std::shared_ptr<Udp::socket> socket) {
  std::array<char, 512> datagram{};
  Udp::endpoint source;
  while (socket->is_open()) {
    const auto [error, size] = co_await socket->async_receive_from(asio::buffer(datagram), source, no_throw);
    if (error || !socket->is_open() || source.address().is_unspecified()) continue;
    const auto beacon = Beacon::open(node_.identity, {datagram.data(), size});
    if (beacon && beacon->process != node_.store.process()) heard(interface, *beacon, source.address());
  }
}

void Mesh::heard(Interface& interface, const Beacon& beacon, const asio::ip::address& source) {
  const Instant now = links_.instant();
  const Run run{beacon.node, beacon.process};
  const auto [place, is_new] = neighbours_.try_emplace(run, Neighbour{now, now});
  Neighbour& neighbour = place->second;
  const bool returned = now - std::exchange(neighbour.last_heard, now) >= out_of_range;
  const auto [earlier, is_first] = neighbour.sources.try_emplace({interface.index, source.is_v6()}, source);
  const bool moved = std::exchange(earlier->second, source) != source;
  if (returned || moved) neighbour.link_doubted_since = now - (moved ? 0ms : beacon_interval);
  if (returned) neighbour.first_heard = now;
  // It may not have heard us yet.
  if ((is_new || returned) && now - interface.announced > 50ms) announce(interface);

  const auto linked = links_.engine().last_heard(beacon.node, beacon.process);
  if (linked && (!neighbour.link_doubted_since || *linked >= *neighbour.link_doubted_since)) {
    neighbour.link_doubted_since.reset();
    neighbour.first_heard = now;
    return;
  }
  // The smaller id dials. The other joins in if that does not happen, since a radio may carry beacons one way only.
  const bool our_turn =
      Run{node_.identity.id(), node_.store.process()} < run || now - neighbour.first_heard >= 2 * beacon_interval;
  const Tcp::endpoint endpoint{source, beacon.port};
  if (!our_turn || neighbour.connecting || now < neighbour.next_dial) return;
  // After a failure, the other IP version gets a turn.
  if (std::exchange(neighbour.failed, std::nullopt) == endpoint) return;
  neighbour.connecting = true;
  spawn(io_, dial(run, endpoint, interface.name));
}

Task<> Mesh::dial(Run run, Tcp::endpoint endpoint, std::string interface_name) {
  Tcp::socket socket{io_};
  bool connected = open_on_interface(socket, endpoint.protocol(), interface_name);
  if (connected) connected = !co_await connect_within(socket, endpoint, 1500ms);
  Neighbour& neighbour = neighbours_.at(run);
  neighbour.connecting = false;
  if (!connected) {
    neighbour.failed = endpoint;
    co_return;
  }
  // Time for the handshake, so that the next beacon does not dial again.
  neighbour.next_dial = links_.instant() + 3s;
  LinkOptions options{true, true, false, address_of(endpoint)};
  const Links::Outcome outcome = co_await links_.run(std::move(socket), std::move(options), nullptr);
  if (const auto known = neighbours_.find(run); known != neighbours_.end())
    known->second.next_dial = links_.instant() + (outcome.contact.refused ? 30s : outcome.contact.progress ? 0s : 1s);
}

}  // namespace xics
