#pragma once

#include "storage/model/holdings.hpp"

namespace xics {

// Tells each end what the other holds, descending only where digests differ. The ends take turns; the dialler begins.
class Comparison {
 public:
  // `mine` must be the holdings whose digest was in our hello.
  explicit Comparison(const Holdings& mine) : mine_{mine}, theirs_{mine} {}

  // Each returns the body of the next `compare` frame, or nothing when there is no more to say.
  std::string begin();
  std::string answer(std::string_view body);

  [[nodiscard]] bool done() const { return done_; }
  // Once done.
  [[nodiscard]] const Holdings& theirs() const { return theirs_; }

 private:
  void describe(ByteWriter& out, Holdings::Span span) const;
  void correct(ByteWriter& out, Holdings::Span span, const IdSet& listed);

  Holdings mine_;
  // Begins as ours, and is mended wherever it turns out to differ.
  Holdings theirs_;
  bool done_ = false;
};

}  // namespace xics
