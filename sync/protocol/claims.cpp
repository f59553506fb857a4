#include "sync/protocol/claims.hpp"

#include <algorithm>

namespace xics {

using namespace std::chrono_literals;

void Claims::measure(const Link& link, Instant now) {
  Record& record = records_[link.id()];
  const std::uint64_t received = link.bytes_received();
  if (record.busy_since) {
    const Instant busy = now - *record.busy_since;
    const std::uint64_t bytes = received - record.bytes_before;
    if (busy >= 2s || bytes > 64'000)
      record.rate = static_cast<double>(bytes) * 1000 / static_cast<double>(busy.count() + 1);
  }
  const bool stale = record.busy_since && now - *record.busy_since > 20s;
  if (link.requests.asked().empty()) {
    record.busy_since.reset();
  } else if (!record.busy_since || stale) {
    record.busy_since = now;
    record.bytes_before = received;
  }
}

// A neighbour pushes its own edits, so hearing of one from a third node is no reason to ask, unless it fails to come.
IdSet Claims::without_pushes_due(const Link& link, IdSet ids, const std::vector<Link*>& links, Instant now) {
  const IdSet due = ids.where([&](WriterId writer) {
    const auto is_author = [&](const Link* other) { return other->hello().process == writer.process; };
    return !writer.is_file() && !is_author(&link) && std::any_of(links.begin(), links.end(), is_author);
  });
  std::optional<Instant>& since = records_[link.id()].waiting_for_author_since;
  if (due.empty() || (since && now - *since >= 1s)) {
    since.reset();
    return ids;
  }
  if (!since) since = now;
  ids.remove(due);
  return ids;
}

void Claims::assign(const std::vector<Link*>& links, Instant now) {
  std::vector<Link*> offering;
  for (Link* link : links) {
    if (link->requests.offered().empty())
      records_[link->id()].waiting_for_author_since.reset();
    else
      offering.push_back(link);
  }
  IdSet claimed;
  if (!offering.empty())
    for (const Link* link : links) {
      claimed.add(link->requests.asked());
      claimed.add(link->inbox.arriving());
    }
  const auto preference = [&](const Link* link) { return std::pair{!link->metered, link->last_heard()}; };
  std::stable_sort(offering.begin(), offering.end(),
                   [&](const Link* a, const Link* b) { return preference(a) > preference(b); });
  bool blocked = false;
  for (Link* link : offering) {
    claimed.add(link->requests.ask(without_pushes_due(*link, link->requests.offered().minus(claimed), links, now)));
    blocked = blocked || !link->requests.offered().empty();
  }
  for (const Link* link : links) measure(*link, now);
  review_at_ = blocked ? std::min(review_at_, now + 500ms) : never;
}

bool Claims::should_move(const Link& from, const Link& to, Instant now) {
  constexpr double fast_enough = 100'000;
  const Record& holder = records_[from.id()];
  // While its messages are being stored, the link is not what holds things up.
  if (!holder.busy_since || now - *holder.busy_since < 2s || !from.inbox.empty()) return false;
  if (now - std::max(from.last_heard(), *holder.busy_since) >= 3s) return true;
  if (!to.requests.asked().empty() || (to.metered && !from.metered) || holder.rate.value_or(0) >= fast_enough)
    return false;
  const std::optional<double> rate = records_[to.id()].rate;
  return !rate || *rate > 2 * holder.rate.value_or(0);
}

void Claims::review(const std::vector<Link*>& links, Instant now) {
  review_at_ = never;
  for (const Link* link : links) measure(*link, now);
  for (Link* to : links)
    for (Link* from : links) {
      if (from == to || to->requests.offered().empty() || !should_move(*from, *to, now)) continue;
      const IdSet moved = from->requests.asked().common(to->requests.offered());
      if (moved.empty()) continue;
      from->requests.give_up(moved);
      to->requests.ask(moved);
      measure(*from, now);
      measure(*to, now);
    }
  assign(links, now);
}

}  // namespace xics
