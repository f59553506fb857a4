#pragma once

#include "daemon/exchange/import.hpp"

namespace xics {

bool is_tiff(const File& file);

// Cuts a GeoTIFF into tiles among this box's base maps, in place of any earlier overlay of that name.
ImportReport import_overlay(Node& node, const File& file, const ImportRequest& request);

}  // namespace xics
