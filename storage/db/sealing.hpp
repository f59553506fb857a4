#pragma once

namespace xics {

class Connection;

// The part of the step to schema 2 that SQL alone cannot do: gives all that is stored its checksum, and writes each row
// afresh from its revisions. What is damaged already gets none, and is reported, to be mended like any later damage.
void seal_contents(Connection& connection);

}  // namespace xics
