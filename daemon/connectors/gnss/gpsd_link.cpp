#include "daemon/connectors/gnss/gpsd_link.hpp"

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <memory>

#include "daemon/node/address.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::gnss {
namespace {

constexpr std::chrono::seconds connect_limit{5};
constexpr std::chrono::seconds silence_limit{15};
constexpr std::size_t longest_report = 64 * limits::kib;

using Endpoint = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

Endpoint endpoint_of(std::string_view text) {
  const Address address = Address::parse(text);
  addrinfo hints{};
  hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (address.port == 0 || getaddrinfo(address.host == "localhost" ? "127.0.0.1" : address.host.c_str(),
                                       std::to_string(address.port).c_str(), &hints, &found) != 0)
    fail(Errc::invalid, "gpsd needs an IP address and a port, such as 127.0.0.1:2947, not {}", shown(text));
  return {found, &freeaddrinfo};
}

File start_connecting(std::string_view address) {
  const Endpoint endpoint = endpoint_of(address);
  const int descriptor = socket(endpoint->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor < 0) fail_with_errno("make a socket");
  File file{descriptor, "gpsd"};
  if (connect(descriptor, endpoint->ai_addr, endpoint->ai_addrlen) != 0 && errno != EINPROGRESS)
    fail_with_errno("reach gpsd");
  return file;
}

}  // namespace

void check_gpsd_address(std::string_view address) { endpoint_of(address); }

GpsdLink::GpsdLink(std::string_view address, std::stop_token stop)
    : stop_{std::move(stop)}, socket_{start_connecting(address)} {
  wait_for(POLLOUT, std::chrono::steady_clock::now() + connect_limit, "gpsd does not answer");
  constexpr std::string_view watch = "?WATCH={\"enable\":true,\"json\":true};\n";
  // This also reports a connection that failed.
  if (send(socket_.descriptor(), watch.data(), watch.size(), MSG_NOSIGNAL) < 0) fail_with_errno("reach gpsd");
}

void GpsdLink::wait_for(short events, std::chrono::steady_clock::time_point deadline,
                        std::string_view otherwise) const {
  constexpr int between_looks_ms = 250;
  pollfd watched{socket_.descriptor(), events, 0};
  while (!stop_.stop_requested() && std::chrono::steady_clock::now() < deadline)
    if (poll(&watched, 1, between_looks_ms) > 0) return;
  fail(Errc::unavailable, "{}", otherwise);
}

std::string GpsdLink::read_line() {
  const auto deadline = std::chrono::steady_clock::now() + silence_limit;
  for (;;) {
    if (const std::size_t end = unread_.find('\n'); end != std::string::npos) {
      std::string line = unread_.substr(0, end);
      unread_.erase(0, end + 1);
      return line;
    }
    if (unread_.size() > longest_report)
      fail(Errc::too_large, "a report is longer than {}, so this is not gpsd", byte_size(longest_report));
    wait_for(POLLIN, deadline, "gpsd reports nothing; is a receiver plugged in?");
    std::array<char, 4096> bytes{};
    const ssize_t count = recv(socket_.descriptor(), bytes.data(), bytes.size(), 0);
    if (count == 0) fail(Errc::unavailable, "gpsd closed the connection");
    if (count > 0)
      unread_.append(bytes.data(), static_cast<std::size_t>(count));
    else if (errno != EAGAIN && errno != EINTR)
      fail_with_errno("read from gpsd");
  }
}

}  // namespace xics::gnss
