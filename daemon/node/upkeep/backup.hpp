#pragma once

#include "daemon/node/data_folder.hpp"

// A backup is a tar file of a node's key, settings, database and attachments, after a manifest with their hashes.
namespace xics {

// Works while the daemon runs, and needs no lock. Returns the number of attachments' files.
std::uint64_t write_backup(const DataFolder& folder, const ByteSink& sink);

struct Restored {
  std::string name;
  // Where the node that was in the folder has been put, if there was one.
  std::optional<Path> replaced;
};
// Everything is unpacked and checked before anything in the folder changes. Throws if a daemon is using it.
Restored restore_backup(const File& backup, const Path& folder);

}  // namespace xics
