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

// One revision that replaces all standing versions of these cells. For the fleet's own layers and for list items.
enum class Conflicts : bool { raise, none };
void write_cells(Transaction& transaction, Slot& slot, const Actor& actor, Values values,
                 Conflicts conflicts = Conflicts::raise);

}  // namespace xics
