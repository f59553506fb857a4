#pragma once

#include "daemon/node/events.hpp"
#include "storage/db/sight.hpp"

namespace xics {

// Passes on to `feed` only what `sight` may hear of each event. The store must outlive it.
std::shared_ptr<Feed> sighted_feed(std::shared_ptr<Feed> feed, Store& store, Sight sight);

}  // namespace xics
