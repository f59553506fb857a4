#pragma once

#include <vector>

#include "storage/base/file.hpp"

namespace xics {

// The [helper] table of xics.toml.
struct HelperSettings {
  // Empty for xics-gdal beside this program.
  std::string program;
  std::int64_t memory_mb = 1024;
  std::int64_t seconds = 600;
};

namespace helper_exit {
constexpr int bad_input = 1;
constexpr int failed = 3;
constexpr int out_of_memory = 4;
}  // namespace helper_exit

// xics begins the helper's command line with `--for VERSION`. A helper of another version begins its answer like this,
// and so does that of 0.1.0, which does not know the flag.
constexpr std::string_view helper_version_refusal = "xics-gdal is run by xics of the same version";

// Runs xics-gdal within limits on memory, time and disk, so that no file can take the daemon down with it.
struct Helper {
  HelperSettings settings{};
  // Asked while waiting. If it throws, the helper is ended.
  std::function<void()> check_running = [] {};

  // Files are named relative to `folder`. Returns what it printed. `job` is "read a shapefile", for messages.
  [[nodiscard]] File run(std::string_view job, const TempFolder& folder, std::vector<std::string> arguments) const;
};

}  // namespace xics
