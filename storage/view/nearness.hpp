#pragma once

#include "storage/view/filter.hpp"

namespace xics {

// The features of `scope` that lie in, or within the distance of, the other layer's. No feature is near itself.
std::set<Uuid> features_near(Reader& reader, const LayerIndex::Scope& scope, const Filter::Against& against);

}  // namespace xics
