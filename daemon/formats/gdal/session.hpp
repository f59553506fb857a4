#pragma once

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include <memory>

#include "daemon/formats/common/spool.hpp"

namespace xics::gdal {

// Owns one of GDAL's objects.
template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;
// Most are known to its C interface only as void*.
using Handle = Owned<void>;

// Gives up the network and other programs for good, then sets GDAL up with only the drivers that we use.
void start();

// Throws for the first failure that GDAL has reported since the last call. GDAL goes on after many, with values
// missing.
void check();
// The same, and also throws if `object` is null.
template <typename Object>
Owned<Object> own(std::type_identity_t<Object*> object, void (*destroy)(Object*)) {
  Owned<Object> owned{object, destroy};
  check();
  if (!owned) fail(Errc::invalid, "GDAL failed without giving a reason");
  return owned;
}
Handle own_dataset(GDALDatasetH dataset);
// Forgets the failures, for a call that has a fallback.
void forgive();

Handle open(const Path& file, const char* driver, unsigned kind, std::vector<const char*> options = {});
// "EPSG:6677" or WKT, with east as the first axis. Never a file's name or an address.
Handle crs_from(const std::string& definition);

// One for each command. docs/command-post/files.md describes them.
void read_features(const std::string& driver, const Path& file, SpoolWriter& out);
void write_features(const std::string& driver, const Spool& spool, const Path& target);
void transform_positions(const std::string& crs, const File& in, const File& out);
void make_tiles(const Path& image, const Path& target, const std::string& name, const std::string& crs);

}  // namespace xics::gdal
