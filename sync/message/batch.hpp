#pragma once

#include "storage/db/reader.hpp"
#include "sync/message/message.hpp"

namespace xics {

// Choosing what goes into the next message, for links and bundles alike.
struct BatchRequest {
  // Revisions to send. A feature's other revisions that the receiver lacks go with them.
  IdSet wanted;
  // Of those, edits that were just made here: they go before others of their rank.
  IdSet fresh{};
  // Revisions of a refused message: each feature is sent alone, to find the one at fault.
  IdSet suspect{};
  Holdings sender_holds{};
  // Including what is already on its way.
  Holdings receiver_holds{};
  // Roughly the bytes of values to send. A feature that is larger goes alone.
  std::size_t budget = 0;
  // Nothing is chosen unless its rank is smaller.
  int before_rank = INT32_MAX;
  Detail detail = Detail::whole;
  // Revisions that the receiver would not take. They are not sent unasked.
  IdSet turned_down{};
};

struct Batch {
  std::string zip;
  IdSet ids;
  int rank = 0;
  std::size_t features = 0;
  // In the measure of the budget.
  std::size_t weight = 0;
  LayerKey layer{};
  Uuid first_feature{};
};

// The revisions that define the layer, if it has anything personal.
IdSet definition_if_personal(Reader& reader, const LayerKey& key);

// From the most urgent layer that has any wanted revision. A long history is split, oldest first, so that the receiver
// never holds a revision without those that it replaced. If the layer has personal fields, what the receiver lacks of
// its definition goes first, wanted or not, so that it never holds such a value without knowing what it is.
std::optional<Batch> next_batch(Reader& reader, const BatchRequest& request);

}  // namespace xics
