#include "daemon/serve/io.hpp"

#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>

#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"

namespace xics {
namespace {

ErrorCode try_listen(Tcp::acceptor& acceptor, const Tcp::endpoint& endpoint) {
  ErrorCode error;
  acceptor.close(error);
  if (acceptor.open(endpoint.protocol(), error)) return error;
  acceptor.set_option(Tcp::acceptor::reuse_address{true}, error);
  if (endpoint.address().is_v6()) acceptor.set_option(asio::ip::v6_only{false}, error);
  if (acceptor.bind(endpoint, error)) return error;
  return acceptor.listen(Tcp::acceptor::max_listen_connections, error);
}

}  // namespace

void spawn(asio::io_context& io, Task<> task) {
  asio::co_spawn(io, std::move(task), [](const std::exception_ptr& failure) {
    try {
      if (failure) std::rethrow_exception(failure);
    } catch (const std::exception& error) {
      log(Severity::error, "{}", error.what());
    }
  });
}

Task<> sleep_for(std::chrono::milliseconds time) {
  asio::steady_timer timer{co_await asio::this_coro::executor, time};
  co_await timer.async_wait(no_throw);
}

Task<> run_on(Workers& workers, const std::function<void()>& job) {
  asio::steady_timer finished{co_await asio::this_coro::executor, asio::steady_timer::time_point::max()};
  std::exception_ptr failure;
  workers.post([&, executor = finished.get_executor()] {
    try {
      job();
    } catch (...) {
      failure = std::current_exception();
    }
    asio::post(executor, [&finished] { finished.cancel(); });
  });
  co_await finished.async_wait(no_throw);
  if (failure) std::rethrow_exception(failure);
}

Tcp::acceptor listen_on(asio::io_context& io, const std::string& address, const Address& usual,
                        std::string_view purpose) {
  const Address wanted = address.empty() ? usual : Address::parse(address);
  ErrorCode error;
  Tcp::endpoint endpoint{asio::ip::make_address(wanted.host, error), wanted.port};
  if (error) {
    const auto found = Tcp::resolver{io}.resolve(Tcp::v4(), wanted.host, std::to_string(wanted.port), error);
    if (!error) endpoint = *found.begin();
  }
  Tcp::acceptor acceptor{io};
  if (!error) error = try_listen(acceptor, endpoint);
  if (error == asio::error::address_in_use && address.empty()) {
    log(Severity::warning, "{} is in use, so {} takes another port", wanted.text(), purpose);
    error = try_listen(acceptor, {endpoint.address(), 0});
  }
  if (error) fail(Errc::io, "cannot listen on {} for {}: {}", wanted.text(), purpose, error.message());
  return acceptor;
}

std::string address_of(const Tcp::endpoint& endpoint) {
  asio::ip::address host = endpoint.address();
  if (host.is_v6() && host.to_v6().is_v4_mapped()) host = asio::ip::make_address_v4(asio::ip::v4_mapped, host.to_v6());
  return Address{host.to_string(), endpoint.port()}.text();
}

}  // namespace xics
