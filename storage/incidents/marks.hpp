#pragma once

#include "storage/db/reader.hpp"

// A mark is the set of revisions that a node held at some moment, kept in a cell. It tells what has arrived since,
// which stamps cannot: an edit made at noon on a box that was away may arrive in the evening.
namespace xics {

Value mark_of(const Holdings& held);
// Empty for a cell that is no mark.
Holdings read_mark(const Value& mark);

// Visits those of `ids` that are revisions of the map in this mode. `only` is as in Reader::scan_revisions.
void scan_map_revisions(Reader& reader, Mode mode, const IdSet& ids,
                        const std::function<void(const Revision&, bool only)>& visit);

// False for the post's records and for devices' positions, which say nothing about the disaster.
bool is_map_layer(std::string_view id);

inline std::string cell_of_node(std::string_view prefix, NodeId node) { return std::string{prefix} + to_hex(node); }
// The marks in a record's cells that have this prefix, by their nodes.
std::map<NodeId, Holdings> marks_by_node(const Feature& record, std::string_view prefix);
// Those of `ids` that this node wrote on the map in this mode.
IdSet own_map_revisions(Reader& reader, Mode mode, NodeId self, const IdSet& ids);

}  // namespace xics
