#pragma once

#include <functional>
#include <map>

#include "daemon/connectors/gateway/arrivals.hpp"
#include "daemon/node/node.hpp"

namespace xics {

class InboxFolder {
 public:
  // `keys` are columns that tell a list's rows apart. The first that a file has is its --key.
  InboxFolder(Node& node, Path folder, std::vector<std::string> keys);

  // Imports each file that is complete, and moves it to done/ or failed/. Throws, leaving it, when the node is at
  // fault.
  void serve();

 private:
  // Imports it, and leaves its move in `moves_`.
  void take(const Arrivals::Arrival& arrival, std::optional<Mode> mode);
  void put_away(const std::vector<Path>& files, std::string_view subfolder, const std::string& ending,
                const std::string& words) const;

  Node& node_;
  Path folder_;
  std::vector<std::string> keys_;
  Arrivals arrivals_;
  Arrivals drill_arrivals_;
  // Imported, but not yet moved. An old list must not be imported again after a newer one, so only the move is
  // tried again. By the arrival's state.
  std::map<std::string, std::function<void()>> moves_;
};

// How many files wait in failed/ for someone to read why.
std::size_t count_failed_imports(const Path& inbox);

}  // namespace xics
