#pragma once

#include "storage/db/transaction.hpp"

// Writing cells as they are, with no layer definition to check them against.
namespace xics {

using Values = std::vector<std::pair<std::string, Value>>;

// Who is writing, and the node's time.
struct Actor {
  std::string author;
  Stamp now = 0;
};

// Every version of the cell that nothing has replaced.
std::vector<Version> standing_versions(Transaction& transaction, Slot& slot, std::string_view cell_name);

// Stamped so that it beats all that it replaces, whatever the clock says.
CellWrite replacing(std::string name, Value value, Stamp time, std::vector<Version> replaces);

enum class Conflicts : bool { raise, none };

// A revision, not yet recorded, that replaces all standing versions of these cells.
Revision draft_replacing(Transaction& transaction, Slot& slot, const Actor& actor, Values values,
                         const std::function<Conflicts(std::string_view cell_name)>& conflicts_of);

// Records such a revision. For the fleet's own layers and for list items.
void write_cells(Transaction& transaction, Slot& slot, const Actor& actor, Values values,
                 Conflicts conflicts = Conflicts::raise);

}  // namespace xics
