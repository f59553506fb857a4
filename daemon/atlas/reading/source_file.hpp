#pragma once

#include "daemon/formats/common/source.hpp"

namespace xics::atlas {

// Knows the source by its content, within any gzip or ZIP, and fills the empty file `target` with all that it holds.
// Returns what is worth telling the operator. Throws for a file that is of no known kind, or cannot be used.
std::vector<std::string> compile_source(const File& source, const SourceOptions& options, const Path& target);

}  // namespace xics::atlas
