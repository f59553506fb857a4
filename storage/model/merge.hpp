#pragma once

#include <limits>
#include <map>
#include <span>

#include "storage/model/revision.hpp"

// The merge rule of docs/developers/merge.md.
namespace xics {

struct Conflict {
  struct Side {
    Value value;
    const Revision* revision;
  };
  std::string field;
  Side winner;
  std::vector<Side> losers;
};

// What a feature's revisions amount to, whatever their order. It points into them, so they must outlive it.
class Merge {
 public:
  // One version of a cell that nothing has replaced.
  struct Head {
    const Revision* revision;
    const CellWrite* write;
    // More than one when nodes imported the same undated file at different times.
    std::vector<Version> names;
    Stamp made;
  };

  // Takes in the cells made up to `until`.
  explicit Merge(std::span<const Revision> revisions, Stamp until = std::numeric_limits<Stamp>::max());

  // Has no cells when nothing had been written by then.
  [[nodiscard]] Feature feature() const;
  [[nodiscard]] std::vector<Conflict> conflicts() const;
  // By cell, the winner first.
  [[nodiscard]] const std::map<std::string_view, std::vector<Head>>& heads() const { return heads_; }
  [[nodiscard]] std::vector<Version> versions(std::string_view cell_name) const;

 private:
  [[nodiscard]] std::vector<Conflict::Side> edits_unseen_by_deletion() const;

  Uuid id_;
  std::map<std::string_view, std::vector<Head>> heads_;
  std::vector<Version> seen_by_deletions_;
};

// The common case, without the history: each cell is new, or replaces the only version standing. Gives what Merge
// would, and changes no conflict. Otherwise it returns false and leaves the feature as it was.
bool try_fast_forward(Feature& feature, const Revision& revision);

// Clocks that differ by less are not told apart.
constexpr Stamp clock_tolerance = minute_ms;

// A draft that shows `write` again, by its author and at its time, under a stamp that beats all of `standing`.
Revision restatement(const Revision& revision, const CellWrite& write, Stamp made,
                     const std::vector<Merge::Head>& standing);

// Stamps decide what is shown, and every release must agree on that. So where a stamp that was pushed ahead hides an
// edit that was made later, these drafts restate that edit. `now` is a sound time.
std::vector<Revision> restatements_of_later_edits(const Merge& merge, Stamp now);

// Whether any of the revisions wrote this version.
bool holds_version(std::span<const Revision> revisions, std::string_view cell_name, Version version);

}  // namespace xics
