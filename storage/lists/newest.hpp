#pragma once

#include <mutex>

#include "storage/db/store.hpp"
#include "storage/lists/series.hpp"

namespace xics {

// Stamps decide what is shown, and a list without a date is stamped when it is imported. So where boxes imported lists
// out of order, or one list twice, a stale value can hide the newest list's or a unit's. This restates the right one.
class NewestLists {
 public:
  explicit NewestLists(Store& store) : store_{store} {}

  // Looks at what has arrived since the last call. It writes nothing when all is well. Safe on any thread.
  void show();

 private:
  struct Watched {
    LayerKey layer;
    Series series;
    // The stale revisions whose features have been looked at, under this newest list.
    IdSet examined{};
  };
  void load(Reader& reader);
  void show(Watched& watched, const IdSet& arrived);

  Store& store_;
  std::mutex mutex_;
  Holdings seen_;
  std::uint64_t import_count_ = 0;
  // The series that have stale revisions.
  std::map<std::pair<LayerKey, std::string>, Watched> watched_;
};

}  // namespace xics
