#include "daemon/serve/dialler.hpp"

#include "daemon/node/log.hpp"
#include "sync/protocol/backoff.hpp"

namespace xics {

using namespace std::chrono_literals;

Task<ErrorCode> connect_within(Tcp::socket& socket, Tcp::endpoint endpoint, Instant patience) {
  asio::steady_timer timer{socket.get_executor(), patience};
  const auto connecting = std::make_shared<bool>(true);
  timer.async_wait([&socket, connecting](ErrorCode cancelled) {
    if (!cancelled && *connecting) socket.close(cancelled);
  });
  const auto [error] = co_await socket.async_connect(endpoint, no_throw);
  *connecting = false;
  co_return error == asio::error::operation_aborted ? ErrorCode{asio::error::timed_out} : error;
}

void Dialler::dial(const std::vector<PeerAddress>& peers) {
  std::erase_if(targets_, [&](const auto& entry) {
    Target& target = *entry.second;
    target.wanted = std::any_of(peers.begin(), peers.end(), [&](const PeerAddress& peer) {
      return peer.address == target.peer.address && peer.metered == target.peer.metered;
    });
    if (!target.wanted && target.link) links_.close(*target.link, "the peer was removed");
    return !target.wanted;
  });
  for (const PeerAddress& peer : peers)
    if (!targets_.contains(peer.address))
      spawn(io_, keep_dialling(targets_[peer.address] = std::make_shared<Target>(Target{peer})));
}

std::map<std::string, std::string> Dialler::failures() const {
  std::map<std::string, std::string> all;
  for (const auto& [address, target] : targets_)
    if (!target->failure.empty()) all[address] = target->failure;
  return all;
}

Task<std::optional<Tcp::socket>> Dialler::reach(Target& target, unsigned attempt) {
  const Address address = Address::parse(target.peer.address);
  ErrorCode error;
  std::vector<Tcp::endpoint> endpoints;
  endpoints.emplace_back(asio::ip::make_address(address.host, error), address.port);
  if (error) {
    Tcp::resolver resolver{io_};
    const std::string port = std::to_string(address.port);
    const auto [failure, found] =
        co_await resolver.async_resolve(address.host, port, Tcp::resolver::numeric_service, no_throw);
    error = failure;
    endpoints.assign(found.begin(), found.end());
  }
  // Short tries catch a link that has just come back; every fourth waits for one that is very slow.
  const Instant patience = attempt % 4 == 3 ? 10s : 2500ms;
  for (const Tcp::endpoint& endpoint : endpoints) {
    Tcp::socket socket{io_};
    error = co_await connect_within(socket, endpoint, patience);
    if (error) continue;
    target.failure.clear();
    co_return socket;
  }
  if (std::exchange(target.failure, error.message()) != error.message())
    log(Severity::info, "cannot reach {} ({}); trying again until it answers", target.peer.address, error.message());
  co_return std::nullopt;
}

Task<> Dialler::keep_dialling(std::shared_ptr<Target> target) {
  Backoff backoff{links_.instant()};
  const std::function<void(LinkId)> opened = [&target = *target](LinkId link) { target.link = link; };
  Links::Outcome last;
  for (unsigned attempt = 0; target->wanted; ++attempt) {
    // The node may be reached already another way: it dialled us, or a beacon found it.
    while (target->wanted && last.contact.node && links_.engine().last_heard(*last.contact.node, last.process))
      co_await sleep_for(500ms);
    const Instant began = links_.instant();
    std::optional<Tcp::socket> socket = co_await reach(*target, attempt);
    if (!socket || !target->wanted) {
      co_await sleep_for(backoff.after_failure(links_.instant()) - (links_.instant() - began));
      continue;
    }
    LinkOptions options{true, false, target->peer.metered, target->peer.address};
    last = co_await links_.run(std::move(*socket), std::move(options), opened);
    target->link.reset();
    co_await sleep_for(backoff.after_contact(last.contact, links_.instant() - began, links_.instant()));
  }
}

}  // namespace xics
