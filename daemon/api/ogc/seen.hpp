#pragma once

#include <set>

#include "daemon/http/router.hpp"

// Which revisions of a layer each editor's program has been given. A GIS keeps what it loaded for hours, and its edits
// do not say what they were made on. This is how the node can tell all the same. It is kept in memory, by account and
// address, for the most recent readers. Safe on any thread.
namespace xics::ogc {

// `before` is what the store held before the reader's snapshot was taken.
void note_served(Node& node, const Request& request, Reader& reader, const LayerKey& layer, const Holdings& before,
                 const std::set<Uuid>& features);
// The program's own writes.
void note_written(Node& node, const Request& request, const LayerKey& layer, const IdSet& ids);

// Those of a feature's revisions that the program has. None if it has the feature from elsewhere.
std::vector<Revision> seen_among(Node& node, const Request& request, const LayerKey& layer,
                                 std::vector<Revision> revisions);

}  // namespace xics::ogc
