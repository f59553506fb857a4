#include "sync/protocol/stalls.hpp"

#include <array>

namespace xics {

using namespace std::chrono_literals;

std::string_view name_of(Stall::Cause cause) {
  constexpr std::array<std::string_view, 5> names{"no_room", "bad_file", "unreadable", "refused", "contacts_fail"};
  return names.at(static_cast<std::size_t>(cause));
}

void Obstacles::note(Stall::Cause cause, Stall::Way way, const IdSet& ids, const std::string& detail, Instant now) {
  if (ids.empty()) return;
  // Only the latest cause counts for each id.
  for (auto& [kind, other] : held_)
    if (kind.second == way && kind.first != cause) other.ids.remove(ids);
  Held& held = held_[{cause, way}];
  if (held.ids.empty()) held.since = now;
  held.ids.add(ids);
  held.detail = detail;
}

// A contact that is merely too short to move anything is common on a radio, so it counts half as much as a fault.
void Obstacles::contact_ended(const Contact& contact, Instant now) {
  last_contact_ = now;
  last_reason_ = contact.reason;
  if (contact.outcome == Contact::Outcome::failed)
    strikes_ += 2;
  else
    strikes_ = contact.outcome == Contact::Outcome::complete || contact.progress ? 0 : strikes_ + 1;
}

void Obstacles::review(const Holdings& own, const Holdings& theirs) {
  for (auto& [kind, held] : held_) {
    const bool inward = kind.second == Stall::Way::in;
    held.ids = (inward ? own : theirs).lacking(held.ids).minus((inward ? theirs : own).lacking(held.ids));
  }
}

void Obstacles::list(const std::string& peer, Instant now, std::vector<Stall>& stalls) const {
  constexpr unsigned most_strikes = 5;
  // Long enough for the first retry, or for another link to bring it.
  constexpr Instant patience = 3s;
  for (const auto& [kind, held] : held_)
    if (!held.ids.empty() && now - held.since >= patience)
      stalls.push_back({peer, kind.first, kind.second, held.ids.count(), held.detail});
  if (strikes_ > most_strikes) stalls.push_back({peer, Stall::Cause::contacts_fail, Stall::Way::in, 0, last_reason_});
}

}  // namespace xics
