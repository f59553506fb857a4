#include "daemon/cli/cli.hpp"

int main(int argc, char** argv) { return xics::run_command_line(argc, argv); }
