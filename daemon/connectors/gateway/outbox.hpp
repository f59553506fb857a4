#pragma once

#include "daemon/node/node.hpp"

namespace xics {

class OutboxFolder {
 public:
  OutboxFolder(Node& node, Path folder);

  // Writes a SIP4D-ZIP for each layer whose published features have changed since the last call, or the last run.
  // After a failure or a power cut, a change may be written twice but is never missed.
  void serve();

 private:
  void deliver(const Path& package, const LayerKey& layer);

  Node& node_;
  Path folder_;
  Path record_;
  // Every revision and file that has been dealt with.
  Holdings seen_;
  Stamp last_name_time_ = 0;
};

}  // namespace xics
