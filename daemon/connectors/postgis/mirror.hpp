#pragma once

#include "daemon/connectors/postgis/table.hpp"
#include "storage/db/store.hpp"

namespace xics::postgis {

// Treats the database as one more node. It holds a set of revisions, each hub adds those that it lacks, and a row is
// the merge of all that it has of a feature. So hubs may feed it in any order. After a throw, make a new session.
class Mirror {
 public:
  // The session and the store must outlive it.
  Mirror(Session& session, Store& store, bool personal);

  // Feeds all that the store holds now. `progress` is told after each commit what needs feeding no more.
  void catch_up(const std::function<void(const Holdings&)>& progress);
  // The next catch_up asks the database about every layer.
  void forget() { fed_ = {}; }

 private:
  // One transaction. Returns those of `held` that the database then still lacks.
  IdSet feed_some(const LayerKey& layer, const IdSet& held);

  Session& session_;
  Store& store_;
  bool personal_;
  Holdings fed_;
  std::shared_ptr<const Catalogue> catalogue_;
};

}  // namespace xics::postgis
