#pragma once

#include "storage/base/file.hpp"
#include "storage/base/json.hpp"

namespace xics {

// The languages and presets in a data folder, as GET /api/screens. A file that the app could not use is named under
// `problems` and left out, so that one slip in an editor cannot take the map from every tablet.
Json custom_screens(const Path& data_folder);

// Throws Errc::invalid for one that the app could not use.
void check_preset(const std::string& name, const Json& preset);

}  // namespace xics
