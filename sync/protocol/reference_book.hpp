#pragma once

#include <map>

#include "storage/model/attachment.hpp"
#include "sync/protocol/events.hpp"

namespace xics {

// What all of a node's links know of its reference files.
struct ReferenceBook {
  struct Lacking {
    Blob blob;
    // Someone has asked for it over a metered link.
    bool asked = false;
  };
  // Each file is fetched over one link at a time.
  struct Claim {
    const void* holder = nullptr;
    Instant since{};
    std::uint64_t bytes = 0;
  };

  std::vector<Blob> held;
  // In the order in which they are fetched.
  std::vector<Lacking> lacking;
  std::map<Hash, Claim> claims;
  // Counts the readings of the store.
  std::uint64_t generation = 0;
  bool stale = false;
  bool reading = false;
};

}  // namespace xics
