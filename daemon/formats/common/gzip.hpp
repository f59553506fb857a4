#pragma once

#include "storage/base/file.hpp"

namespace xics {

// Throws for what is damaged, is cut short, or expands to more than can be imported.
void gunzip(const File& packed, const File& plain);

}  // namespace xics
