#include <cstdlib>
#include <ctime>

#include "daemon/cli/cli.hpp"

int main(int argc, char** argv) {
  // Without TZ, the C library looks the zone up again, on any thread, for each member that libzip dates.
  ::setenv("TZ", ":/etc/localtime", 0);
  ::tzset();
  return xics::run_command_line(argc, argv);
}
