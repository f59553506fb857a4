#pragma once

#include "storage/lists/foreign.hpp"

namespace xics {

// The cells of one row that have no stamps of their own. Only what the source itself has changed counts, so an old
// list does not undo a newer edit.
class UnstampedRow {
 public:
  UnstampedRow(Transaction& transaction, Slot& slot, const ForeignFile& file)
      : transaction_{transaction}, slot_{slot}, file_{file} {}

  // For a feature that exists, before the first write_of. Adds the cells that bring back a row which was removed.
  void prepare(const Layer& layer, ForeignFeature& row, ForeignFindings* findings);
  std::optional<CellWrite> write_of(ForeignFeature::Cell&& cell);
  // A reset or the list itself had removed it.
  [[nodiscard]] bool returns() const { return returns_; }

 private:
  using Word = Series::Word;
  Word own_word(std::string_view name);
  Word any_word(std::string_view name);
  [[nodiscard]] bool is_overlapping(RevisionId id) const;
  [[nodiscard]] bool is_listed(RevisionId id) const;
  bool is_news(const CellWrite& write, const Cell& current);
  const Revision* writer_of(const Cell& current);
  bool was_reset(const Cell& current);
  void bring_back(const Layer& layer, ForeignFeature& row, ForeignFindings* findings);
  void record_agreement(const ForeignFeature& row, ForeignFindings* findings);
  [[nodiscard]] bool must_outrank(const Revision& revision, const CellWrite& write) const;
  void replace_earlier_lists(CellWrite& write);

  Transaction& transaction_;
  Slot& slot_;
  const ForeignFile& file_;
  bool returns_ = false;
  bool starts_anew_ = false;
};

}  // namespace xics
