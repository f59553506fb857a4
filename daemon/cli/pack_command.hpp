#pragma once

#include "daemon/cli/command.hpp"

namespace xics {

int pack_command(const Arguments& arguments);

}  // namespace xics
