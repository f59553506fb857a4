#pragma once

#include <boost/asio/as_tuple.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>

#include "daemon/node/address.hpp"
#include "daemon/serve/workers.hpp"

// What all of the network code shares. One thread runs the io_context, and everything in daemon/serve belongs to it.
namespace xics {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using ErrorCode = boost::system::error_code;
template <typename T = void>
using Task = asio::awaitable<T>;

// Gives the error as a value. A broken connection is no exception here.
inline constexpr auto no_throw = asio::as_tuple(asio::use_awaitable);

// Runs the task to its end. An exception in it is logged, and ends only that task.
void spawn(asio::io_context& io, Task<> task);
Task<> sleep_for(std::chrono::milliseconds time);
// Runs `job` on a worker, and then goes on on the I/O thread, rethrowing what it threw.
Task<> run_on(Workers& workers, const std::function<void()>& job);

// Throws an Error that names the address and `purpose`. When `address` is empty it takes `usual`, or any free port if
// that one is in use, as it is with a second node on one machine.
Tcp::acceptor listen_on(asio::io_context& io, const std::string& address, const Address& usual,
                        std::string_view purpose);
std::string address_of(const Tcp::endpoint& endpoint);

// Hands each connection to `accepted`, until the acceptor is closed.
template <typename Acceptor>
Task<> accept_all(std::shared_ptr<Acceptor> acceptor,
                  std::function<void(typename Acceptor::protocol_type::socket)> accepted) {
  while (acceptor->is_open()) {
    auto [error, socket] = co_await acceptor->async_accept(no_throw);
    if (!error && acceptor->is_open()) accepted(std::move(socket));
    // Most likely out of descriptors, which trying again at once would not mend.
    if (error && acceptor->is_open()) co_await sleep_for(std::chrono::milliseconds{100});
  }
}

}  // namespace xics
