#pragma once

#include <set>

#include "tests/simulator/world.hpp"

namespace xics::test {

// Makes random edits, and keeps its own account of them, from which it knows what every node must show in the end. It
// shares no code with the merge: each value is unique, and it notes which others the node had when it wrote.
class Ledger {
 public:
  explicit Ledger(World& world) : world_{world} {}

  void random_edit(SimNode& node);
  // For a box that is about to be overwritten: what no other copy holds goes with it.
  void forget_all_but(const Holdings& surviving);
  // Throws at the first thing that the node has wrong.
  void check(TestBox& box) const;
  [[nodiscard]] std::size_t size() const { return entries_.size(); }

 private:
  struct Subject {
    LayerKey layer;
    Uuid id;
    auto operator<=>(const Subject&) const = default;
  };
  struct Entry {
    RevisionId revision;
    Subject subject;
    std::string cell;
    Value value;
    Stamp stamp;
    // The feature's revisions that the node had.
    IdSet seen;
    std::optional<Blob> file{};
  };
  void note(TestBox& box, const Subject& subject, const IdSet& seen, const Values& values,
            std::optional<Blob> file = {});
  Value fresh_text();
  Subject recent_subject();
  IdSet seen_on(TestBox& box, const Subject& subject) const;
  void edit_on_released(SimNode& node);
  void check_cell(TestBox& box, const Subject& subject, const std::string& cell,
                  const std::vector<const Entry*>& writes) const;
  void check_deletion(TestBox& box, const Subject& subject, const std::vector<const Entry*>& writes) const;

  World& world_;
  std::vector<Subject> subjects_;
  std::vector<Entry> entries_;
  std::uint64_t count_ = 0;
};

// Throws if the box holds a revision without one that it replaced.
void check_nothing_is_missing_beneath(TestBox& box);

// A line for each write of the cell, to go with a finding.
std::string writes_of(TestBox& box, const LayerKey& layer, Uuid id, std::string_view field);

}  // namespace xics::test
