#pragma once

#include <vector>

#include "storage/db/sqlite.hpp"

namespace xics {

struct IndexEntry {
  std::int64_t fid;
  Box box;
};

// Adds many new rows to the SQLite R*Tree named `index`. Inserting them one by one took half of an import's time in
// SQLite, so this packs them into full leaves and writes the tree's own tables, whose layout is part of SQLite's file
// format. SQLite goes on changing the tree afterwards as usual.
void load_into_rtree(Database& database, const std::string& index, const std::vector<IndexEntry>& entries);

}  // namespace xics
