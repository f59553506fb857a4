#pragma once

#include "storage/base/time.hpp"
#include "storage/model/holdings.hpp"

namespace xics {

// Orders what is said of one node. Within an era its holdings only grow. 0 is none: version 1 has no eras.
using Era = std::uint64_t;
// Leaves room to count on from any era that is read, and fits SQLite's integers.
Era read_era(ByteReader& in);

// What another node is known to hold. It may hold more by now.
struct Receipt {
  NodeId node{};
  std::string name{};
  bool hub = false;
  // When this node last met it directly.
  std::optional<Stamp> last_contact{};
  Holdings holds{};
  Era era = 0;
  // The numbers are stored and sent.
  enum class Standing : std::uint8_t {
    plain = 0,
    // It may once have lost something, so a word without an era could be from before that.
    regressed = 1,
    // Part of `holds` rests on a word without an era.
    rumoured = 2,
  };
  Standing standing = Standing::plain;

  // As "all that the teller holds, except this", which is short when the node is nearly up to date.
  void write_against(ByteWriter& out, const Holdings& teller) const;
  static Receipt read_against(ByteReader& in, const Holdings& teller);
};

// The receipts that came in a bundle.
struct CarriedReceipts {
  std::optional<Receipt> packer;
  std::vector<Receipt> others;
  bool seen_before = false;
  // By the packer's clock, if it trusted that. For a packer without eras, the time of the last edit that it held.
  std::optional<Stamp> packed_at{};
};

}  // namespace xics
