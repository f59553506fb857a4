#pragma once

#include "storage/base/uuid.hpp"
#include "storage/model/value.hpp"

// The UUID of a row that has none. It depends on the row alone, so it is the same on every node, and it must never
// change, or importing a file again would duplicate it. Rows that are neighbours in a file get UUIDs that begin alike,
// so that storing them touches a few pages of the index instead of all. 90 bits are left that are as good as random.
namespace xics {

Uuid row_id_by_key(std::string_view scope, std::string_view key);
Uuid row_id_by_content(std::string_view scope, std::string_view content, const Value& geometry);

}  // namespace xics
