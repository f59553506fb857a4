#pragma once

#include <memory>

#include "storage/base/file.hpp"

namespace xics {

bool is_all_utf8(const File& file);

// A copy in UTF-8. `encoding` is the user's choice, if any. Otherwise an XML declaration counts, or the bytes.
std::unique_ptr<TempFile> decoded_text(const File& file, std::string encoding, const Path& temp_folder);

}  // namespace xics
