#pragma once

#include <thread>

#include "daemon/node/node.hpp"

namespace xics {

// Serves --inbox and --outbox, each on a thread of its own, until it is destroyed. See docs/operator/gateway.md.
// Make it once the store's listener is set, since the inbox writes.
class Gateway {
 public:
  // Throws if a folder cannot be made.
  explicit Gateway(Node& node);

 private:
  std::jthread inbox_;
  std::jthread outbox_;
};

}  // namespace xics
