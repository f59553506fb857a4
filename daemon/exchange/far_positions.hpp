#pragma once

#include <map>

#include "daemon/formats/common/source.hpp"

namespace xics {

// Finds the rows that lie outside Japan, or far from the rest of their file. It counts rows by squares of a tenth of a
// degree, so it does not grow with the file.
class FarPositions {
 public:
  struct Row {
    std::string place;
    std::string name;
    Position position;
    bool is_point;
    // From the middle of the rest. Nothing for one that is outside Japan.
    std::optional<double> metres{};
  };
  struct Findings {
    std::vector<Row> rows;
    // Those too many to name.
    std::uint64_t more = 0;
    // When most of the file is abroad, how many rows are. They are then not named.
    std::uint64_t abroad = 0;
  };

  void add(const SourceRow& row, const std::string& name, const Geometry& geometry);
  [[nodiscard]] Findings findings() const;

 private:
  struct Square {
    std::uint64_t rows = 0;
    std::vector<Row> first;
  };
  std::map<std::pair<int, int>, Square> squares_;
};

}  // namespace xics
