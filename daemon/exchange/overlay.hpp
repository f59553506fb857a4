#pragma once

#include "daemon/exchange/import.hpp"
#include "daemon/formats/formats.hpp"

namespace xics {

// Puts a picture's tiles among this box's base maps, in place of any earlier overlay of that name.
ImportReport import_overlay(Node& node, const Format& format, const File& file, const ImportRequest& request,
                            const SourceOptions& options);

}  // namespace xics
