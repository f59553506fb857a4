#pragma once

#include <functional>

#include "storage/catalogue/layer.hpp"

namespace xics::cql {

// The test that a filter in CQL2's text form stands for. It is for one thread, and the layer must outlive it. A time
// with no zone is `zone_offset` ahead of UTC. Throws an Error for the field `filter`.
std::function<bool(const Feature&)> test_from(std::string_view filter, const Layer& layer, Stamp zone_offset);

}  // namespace xics::cql
