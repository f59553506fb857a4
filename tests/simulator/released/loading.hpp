#pragma once

#include "storage/model/ids.hpp"
#include "tests/simulator/released/box.hpp"

namespace xics::test {

// Whether XICS_RELEASED_BOX names a module from tools/simulate. If not, today's engine and store stand in.
bool has_released_module();
decltype(&xics_open_released_box) released_box_opener();

inline IdSet ids_from_wire(std::string_view bytes) {
  ByteReader in{bytes};
  return IdSet::read_from(in);
}

}  // namespace xics::test
