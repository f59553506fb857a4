#pragma once

#include <map>

#include "storage/model/holdings.hpp"
#include "sync/protocol/events.hpp"

namespace xics {

// A peer with which sync does not get on.
struct Stall {
  // The numbers of the first four are on the wire.
  enum class Cause : std::uint8_t { no_room, bad_file, unreadable, refused, contacts_fail };
  enum class Way : bool { in, out };
  std::string peer;
  Cause cause = Cause::no_room;
  Way way = Way::in;
  // Revisions and files that are held up. 0 for contacts that fail.
  std::uint64_t count = 0;
  std::string detail{};
};
std::string_view name_of(Stall::Cause cause);

// Remembers across contacts what could not be moved to or from one peer, until it has arrived by any way.
class Obstacles {
 public:
  void note(Stall::Cause cause, Stall::Way way, const IdSet& ids, const std::string& detail, Instant now);
  void contact_ended(const Contact& contact, Instant now);
  void contacts_work() { strikes_ = 0; }
  // Drops what the end that lacked it now holds, and what the other end no longer does.
  void review(const Holdings& own, const Holdings& theirs);

  void list(const std::string& peer, Instant now, std::vector<Stall>& stalls) const;
  [[nodiscard]] Instant last_contact() const { return last_contact_; }

 private:
  struct Held {
    IdSet ids;
    Instant since;
    std::string detail;
  };
  std::map<std::pair<Stall::Cause, Stall::Way>, Held> held_;
  unsigned strikes_ = 0;
  std::string last_reason_;
  Instant last_contact_{};
};

}  // namespace xics
