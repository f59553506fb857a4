#pragma once

#include "sync/protocol/link.hpp"

namespace xics {

// Decides which link is asked for what, so that with many neighbours each thing is fetched once, from a good link.
class Claims {
 public:
  // `links` are the live ones whose holdings have been compared.
  void assign(const std::vector<Link*>& links, Instant now);
  // Moves claims from links that have stalled or are much slower than an idle one.
  void review(const std::vector<Link*>& links, Instant now);
  void forget(LinkId link) { records_.erase(link); }
  // When review() is due.
  [[nodiscard]] Instant deadline() const { return review_at_; }

 private:
  struct Record {
    // Since when it has had claims, and what it had received by then.
    std::optional<Instant> busy_since;
    std::uint64_t bytes_before = 0;
    // Bytes a second, the last time that it was busy for long enough to tell.
    std::optional<double> rate;
    std::optional<Instant> waiting_for_author_since;
  };
  void measure(const Link& link, Instant now);
  IdSet without_pushes_due(const Link& link, IdSet ids, const std::vector<Link*>& links, Instant now);
  bool should_move(const Link& from, const Link& to, Instant now);

  std::map<LinkId, Record> records_;
  Instant review_at_ = never;
};

}  // namespace xics
