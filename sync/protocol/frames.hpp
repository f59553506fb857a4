#pragma once

#include "storage/model/receipt.hpp"
#include "sync/protocol/events.hpp"

// A frame is a type byte and a body. docs/developers/protocol.md gives each one's layout.
namespace xics {

// The numbers are on the wire. A frame of an unknown type is skipped, so later releases can add some.
enum class FrameType : std::uint8_t {
  compare = 1,
  have = 2,
  want = 3,
  unwant = 4,
  withdraw = 5,
  message = 6,
  part = 7,
  resume = 8,
  fetch = 9,
  chunk = 10,
  ack = 11,
  refuse = 12,
  ping = 13,
  pong = 14,
  bye = 15,
  clock = 16,
  receipts_digest = 17,
  receipts_index = 18,
  receipt = 19,
  neighbours = 20,
  defer = 21,
  era = 22,
  postponed = 23,
  reference_needs = 24,
  reference_offers = 25,
  reference_fetch = 26,
  reference_chunk = 27,
  reference_bad = 28,
};

ByteWriter frame(FrameType type);
ByteWriter frame(FrameType type, const IdSet& ids);
// For `fetch` and `chunk`.
ByteWriter frame(FrameType type, RevisionId file, std::uint64_t offset);
RevisionId read_file_id(ByteReader& in);

struct ClockReport {
  Stamp time = 0;
  ClockTrust trust = ClockTrust::unset;

  void write_to(ByteWriter& out) const { out.signed_number(time).byte(static_cast<std::uint8_t>(trust)); }
  static ClockReport read_from(ByteReader& in);
};

// What each side says inside the handshake.
struct Hello {
  std::uint64_t process = 0;
  bool hub = false;
  bool thin = false;
  bool metered = false;
  Holdings::Digest digest{};
  ClockReport clock{};
  Era era = 0;

  [[nodiscard]] std::string to_bytes() const;
  static Hello from_bytes(std::string_view bytes);
};

}  // namespace xics
