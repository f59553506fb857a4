#pragma once

#include "storage/base/time.hpp"
#include "storage/model/holdings.hpp"

namespace xics {

// What another node is known to hold. It may hold more by now.
struct Receipt {
  NodeId node{};
  std::string name{};
  bool hub = false;
  // When this node last met it directly.
  std::optional<Stamp> last_contact{};
  Holdings holds{};

  // As "all that the teller holds, except this", which is short when the node is nearly up to date.
  void write_against(ByteWriter& out, const Holdings& teller) const;
  static Receipt read_against(ByteReader& in, const Holdings& teller);
};

// The receipts that came in a bundle.
struct CarriedReceipts {
  std::optional<Receipt> packer;
  std::vector<Receipt> others;
  bool seen_before = false;
};

}  // namespace xics
