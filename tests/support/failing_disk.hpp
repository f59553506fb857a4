#pragma once

#include <map>

#include "storage/base/file.hpp"
#include "tests/support/random.hpp"

namespace xics::test {

// A SQLite VFS that, while it exists, keeps account of what has been written to the files in one folder and what has
// been synced. At any moment it can give those files as a power cut would leave them.
class FailingDisk {
 public:
  // `before_change` is called before each write, truncation and sync there. It must not use SQLite.
  FailingDisk(Path folder, std::function<void()> before_change);
  FailingDisk(const FailingDisk&) = delete;
  FailingDisk& operator=(const FailingDisk&) = delete;
  ~FailingDisk();

  // By file name. Of what was not synced, sectors are kept, dropped or torn in any combination.
  [[nodiscard]] std::map<std::string, std::string> after_power_cut(Random& random) const;

  struct Change {
    std::size_t offset;
    // Nothing for a truncation.
    std::optional<std::string> bytes;
  };
  struct Tracked {
    std::string synced;
    std::vector<Change> unsynced;
  };

 private:
  friend struct FailingVfs;
  Path folder_;
  std::function<void()> before_change_;
  std::map<std::string, Tracked> files_;
};

}  // namespace xics::test
