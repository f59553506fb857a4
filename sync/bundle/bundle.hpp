#pragma once

#include "storage/db/store.hpp"
#include "sync/secure/keys.hpp"

// Sync by a file on a stick.
namespace xics {

// The numbers are in the file. A record of an unknown type is skipped.
enum class BundleRecord : std::uint8_t { opening = 1, message = 2, chunk = 3, receipt = 4, end = 5 };

struct PackRequest {
  bool hub = false;
  // What other nodes are known to hold, to be passed on.
  std::vector<Receipt> receipts{};
  // Leaves out what this node is known to hold.
  std::optional<Receipt> recipient{};
};

struct PackReport {
  std::uint64_t revisions = 0;
  std::uint64_t files = 0;
};

// In the order of sync, so that what is most urgent survives a stick that is pulled out early.
PackReport pack(Store& store, const Identity& identity, const PackRequest& request, const ByteSink& sink);

struct UnpackReport {
  std::string packer;
  // Empty in a bundle of everything.
  std::string recipient;
  std::uint64_t revisions = 0;
  std::uint64_t new_revisions = 0;
  std::uint64_t new_files = 0;
  // Revisions that follow others which this node lacks, in a bundle made for another node.
  std::uint64_t skipped = 0;
  CarriedReceipts receipts;
  // Empty when all of the bundle was taken in. What came before a cut is kept.
  std::vector<std::string> faults;
};

// Harmless to repeat. Throws, with nothing changed, for another fleet's bundle or a revoked packer's.
UnpackReport unpack(Store& store, const Identity& identity, const File& file);

}  // namespace xics
