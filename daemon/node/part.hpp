#pragma once

#include "storage/base/json.hpp"
#include "storage/db/store.hpp"

namespace xics {

// Something that a room above adds to an open node, such as a connector. It is made for a command as well as for the
// daemon, so it does nothing until it is started. It is destroyed before the rest of the node.
class Part {
 public:
  virtual ~Part() = default;

  // Once the daemon hears of every commit. Throwing stops the daemon.
  virtual void start() {}
  // Returns when its threads have ended. It may not have been started.
  virtual void stop() {}
  // On the thread that committed, so it must not block. It may come before start.
  virtual void committed(const Changes& /*changes*/) {}

  // Both are called on any thread. See add_notice.
  virtual void add_notices(Json& /*notices*/) {}
  virtual void add_status(Json& /*status*/) {}
};

}  // namespace xics
