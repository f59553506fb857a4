#pragma once

#include "daemon/exchange/far_positions.hpp"

namespace xics {

// A cell of an imported row that a person should look at, and may correct.
struct Doubt {
  // "line 12".
  std::string place;
  // The file's column, or position_cell. Empty when no correction could mend it.
  std::string column;
  std::string text;
  // A whole sentence, with the place.
  std::string warning;
  // What the row is called, if anything. Doubts fills it in.
  std::string name{};
};

// Gathers them during one reading of a file.
class Doubts {
 public:
  // Positions that were converted are no longer as the file has them, so they are not offered for correction.
  explicit Doubts(bool positions_are_converted) : positions_are_converted_{positions_are_converted} {}

  // The next doubts are of the row of this name.
  void begin_row(std::string name) { name_ = std::move(name); }
  void add(Doubt doubt);
  void note_position(const SourceRow& row, const Geometry& geometry) { positions_.add(row, name_, geometry); }

  [[nodiscard]] std::vector<Doubt> all() const;

 private:
  bool positions_are_converted_;
  std::string name_;
  std::vector<Doubt> doubts_;
  std::uint64_t unlisted_ = 0;
  FarPositions positions_;
};

}  // namespace xics
