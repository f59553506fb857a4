#pragma once

#include "daemon/formats/common/spool.hpp"

namespace xics::xlsx {

// Runs in the helper.
void read_sheets(const Path& file, SpoolWriter& out);

}  // namespace xics::xlsx
