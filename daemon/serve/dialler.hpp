#pragma once

#include "daemon/serve/links.hpp"

namespace xics {

// Gives up after `patience`.
Task<ErrorCode> connect_within(Tcp::socket& socket, Tcp::endpoint endpoint, Instant patience);

// Keeps a link to each address that the node has been given, looking its name up again each time.
class Dialler {
 public:
  Dialler(asio::io_context& io, Links& links) : io_{io}, links_{links} {}

  // Starts on those that are new, and hangs up on those that are no longer listed.
  void dial(const std::vector<PeerAddress>& peers);
  // Why each address that is not connected could not be reached.
  [[nodiscard]] std::map<std::string, std::string> failures() const;

 private:
  struct Target {
    PeerAddress peer;
    bool wanted = true;
    std::optional<LinkId> link{};
    std::string failure{};
  };
  Task<> keep_dialling(std::shared_ptr<Target> target);
  Task<std::optional<Tcp::socket>> reach(Target& target, unsigned attempt);

  asio::io_context& io_;
  Links& links_;
  std::map<std::string, std::shared_ptr<Target>> targets_;
};

}  // namespace xics
