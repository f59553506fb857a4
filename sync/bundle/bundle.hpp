#pragma once

#include <set>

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
  // The packer's, read before pack() is called.
  Era era = 0;
  // Now, if the clock is trusted.
  std::optional<Stamp> time{};
  std::uint64_t max_bytes = UINT64_MAX;
  // For a stick that goes from box to box: the files of each bundle that is on it. Those of one bundle are packed again
  // only if all of them fit, so that it can be removed. Some room is left for the next box's records.
  std::optional<std::vector<std::set<Hash>>> beside{};
};

struct PackReport {
  std::uint64_t revisions = 0;
  std::uint64_t files = 0;
  // What did not fit.
  std::uint64_t left_revisions = 0;
  std::set<LayerKey> left_layers;
  std::uint64_t left_files = 0;
  std::uint64_t left_file_bytes = 0;
};

// In the order of sync, so that what is most urgent survives a stick that is pulled out early. What does not
// fit is left out, and the bundle is whole without it. Throws if not even an empty one fits.
PackReport pack(Store& store, const Identity& identity, const PackRequest& request, const ByteSink& sink);

// "700M", "1.5GB", "64KiB" or bytes. K, M and G count in thousands, as sticks are sold.
std::optional<std::uint64_t> parse_bundle_size(std::string_view text);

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
UnpackReport unpack(Store& store, const Identity& identity, const File& file, Stamp now = latest_stamp);

struct BundleContents {
  IdSet revisions;
  std::set<Hash> files;

  [[nodiscard]] bool includes(const BundleContents& other) const;
};

// Nothing unless every part of it can be read and is understood.
std::optional<BundleContents> contents_of(const Identity& identity, const Path& bundle);

// The ZIP in a message record, after its type. One decompressor must be given all of a bundle's, in order.
class Decompressor;
std::string read_bundled_message(ByteReader& in, Decompressor& decompressor);

}  // namespace xics
