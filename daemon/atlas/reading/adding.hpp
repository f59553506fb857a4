#pragma once

#include "daemon/formats/common/source.hpp"
#include "storage/references/references.hpp"

namespace xics::atlas {

struct Added {
  Reference reference;
  std::vector<std::string> notes;
};

// Makes one reference file of the source, which then spreads to the other boxes. It replaces any of the same name.
Added add_source(Store& store, const Actor& actor, const File& source, SourceOptions options);

}  // namespace xics::atlas
