#pragma once

#include <optional>
#include <vector>

#include "storage/base/time.hpp"
#include "storage/base/uuid.hpp"
#include "storage/model/value.hpp"

namespace xics {

// One feature of another system's file, already in the layer's terms.
struct ForeignFeature {
  struct Cell {
    std::string name;
    Value value;
    // The file's own stamp for this cell.
    std::optional<Stamp> stamp{};
  };
  Uuid id;
  std::vector<Cell> cells;
};

}  // namespace xics
