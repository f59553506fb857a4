#pragma once

#include "daemon/connectors/postgis/table.hpp"
#include "storage/model/revision.hpp"

namespace xics::postgis {

// A feature's revisions, by its id.
using Histories = std::map<Uuid, std::vector<Revision>>;

// Adds to xics_revisions those that the table's cursor lacks.
void write_revisions(Session& session, Table& table, const Histories& histories);
// Adds a row for each feature that is not deleted. It must have none yet.
void write_features(Session& session, Table& table, const Histories& histories);

// The database's revisions of these features, but for those in `except`: enough of each to merge it.
std::vector<Revision> read_revisions(Session& session, const LayerKey& layer, const std::string& uuid_array,
                                     const IdSet& except);

}  // namespace xics::postgis
