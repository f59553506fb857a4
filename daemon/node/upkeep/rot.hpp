#pragma once

#include <chrono>

#include "storage/repair/scrub.hpp"

namespace xics {

// Looks for rot on a running node, and mends what it or any read has found. One thread at a time.
class RotWatch {
 public:
  explicit RotWatch(Store& store) : store_{store} {}

  // Call it every two seconds. It blocks on the disk, and writes nothing while all is well.
  void make_round();
  // Why the database must be rebuilt, if it must and there is room to.
  [[nodiscard]] std::optional<std::string> reason_to_rebuild() const;

 private:
  using Clock = std::chrono::steady_clock;
  void mend();
  void begin_pass();

  Store& store_;
  std::optional<Scrub> scrub_;
  // Soon after each start: keeping the place of a pass would mean writing, and a box may never run for long.
  Clock::time_point next_pass_ = Clock::now() + std::chrono::seconds{10};
  Clock::time_point next_mending_;
  bool has_passed_ = false;
};

}  // namespace xics
