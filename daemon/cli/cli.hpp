#pragma once

namespace xics {

// Returns the exit status: 0 done, 1 failed or refused input, 2 wrong usage.
int run_command_line(int argc, char** argv);

}  // namespace xics
