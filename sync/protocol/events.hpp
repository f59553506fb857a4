#pragma once

#include <chrono>
#include <functional>
#include <variant>

#include "storage/base/time.hpp"
#include "storage/model/ids.hpp"

// What passes between the protocol and whatever drives it: the daemon's sockets, or the simulator.
namespace xics {

class Store;

// Since any fixed moment. It never goes back.
using Instant = std::chrono::milliseconds;
constexpr Instant never = Instant::max();

// How much a node believes its own time, least first.
enum class ClockTrust : std::uint8_t { unset, doubtful, borrowed, system, manual };

struct Now {
  Instant instant{};
  // The node's time. The protocol reports it and dates eras by it. What is synced never depends on it.
  Stamp time = 0;
  ClockTrust trust = ClockTrust::system;
};

enum class LinkId : std::uint64_t {};

struct LinkOptions {
  bool dialled = false;
  // Found by a beacon, so it may vanish at any moment.
  bool mesh = false;
  // Records and thumbnails only.
  bool metered = false;
  std::string address{};
};

struct Contact {
  enum class Outcome { complete, partial, failed };
  // Empty unless the handshake was completed.
  std::string peer;
  std::optional<NodeId> node;
  std::string address;
  bool dialled = false;
  Stamp started = 0;
  Stamp ended = 0;
  Outcome outcome = Outcome::failed;
  std::string reason;
  // Something was stored at one end or the other.
  bool progress = false;
  // One end will not talk to the other: another fleet, a revocation, another protocol version.
  bool refused = false;
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_received = 0;
};
std::string_view name_of(Contact::Outcome outcome);

namespace action {
struct Send {
  LinkId link;
  std::string bytes;
};
// Write what is queued if the socket takes it, then close.
struct Close {
  LinkId link;
};
// Call `run` off the I/O thread; it does not throw. Then pass `done` to Engine::finished.
struct Work {
  std::function<void(Store&)> run;
  std::function<void()> done;
};
struct Met {
  LinkId link;
  NodeId node;
  std::uint64_t process;
  std::string name;
};
// The last word on a link, once all that it brought is stored.
struct Ended {
  LinkId link;
  Contact contact;
};
}  // namespace action

using Action = std::variant<action::Send, action::Close, action::Work, action::Met, action::Ended>;

}  // namespace xics
