#include "daemon/node/certificates/date_search.hpp"

#include <array>

namespace xics {
namespace {

// A browser that lacks the fleet's authority refuses a few times too, while a person taps through its warning. That
// works only if the certificate stays the same.
constexpr std::size_t refusals_before_search = 6;
constexpr std::array<int, 6> search_order{1, 2, -1, 3, 4, 0};
// One who has gone away to install the authority starts again with the box's own time.
constexpr std::chrono::minutes search_pause{1};
// Past its warning, such a browser refuses each new connection once, several at a time.
constexpr std::chrono::minutes settled_for{10};
constexpr std::size_t most_searching_clients = 1000;

}  // namespace

int DateSearch::period_for(const std::string& client, Clock::time_point now) const {
  const auto found = clients_.find(client);
  if (found == clients_.end()) return 0;
  const Client& known = found->second;
  if (known.refusals < refusals_before_search || now - known.last_refusal > search_pause) return known.period;
  return search_order.at((known.refusals - refusals_before_search) % search_order.size());
}

DateSearch::Client& DateSearch::entry_for(const std::string& client) {
  if (clients_.size() >= most_searching_clients && !clients_.contains(client)) clients_.clear();
  return clients_[client];
}

void DateSearch::refused(const std::string& client, Clock::time_point now) {
  Client& known = entry_for(client);
  if (now < known.settled_until) return;
  known.refusals = now - known.last_refusal > search_pause ? 1 : known.refusals + 1;
  known.last_refusal = now;
}

void DateSearch::accepted(const std::string& client, int period, Clock::time_point now) {
  entry_for(client) = {.period = period, .settled_until = now + settled_for};
}

}  // namespace xics
