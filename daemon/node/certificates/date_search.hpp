#pragma once

#include <chrono>
#include <map>
#include <string>

namespace xics {

// A server certificate lasts only so long, and a box that was stored with no clock cannot know for how long it was.
// A browser does not say why it refuses one. So a client that keeps refusing is offered other years, until it accepts.
// A *period* counts certificates' lifetimes from the one around the box's own time, which is 0. One thread at a time.
class DateSearch {
 public:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] int period_for(const std::string& client, Clock::time_point now) const;
  void refused(const std::string& client, Clock::time_point now);
  void accepted(const std::string& client, int period, Clock::time_point now);
  // For when the box's own time has changed.
  void forget() { clients_.clear(); }

 private:
  struct Client {
    std::size_t refusals = 0;
    Clock::time_point last_refusal{};
    int period = 0;
    Clock::time_point settled_until{};
  };
  Client& entry_for(const std::string& client);

  std::map<std::string, Client> clients_;
};

}  // namespace xics
