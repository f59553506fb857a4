#pragma once

#include "storage/lists/list_import.hpp"
#include "storage/model/merge.hpp"

namespace xics {

// The lists of one source, in an order that is the same on every box. The newest list's values are what it wrote, and
// for the rest what the lists that it followed wrote: its lineage. What any other import wrote is stale.
class Series {
 public:
  struct Word {
    const Revision* revision = nullptr;
    const CellWrite* write = nullptr;
    explicit operator bool() const { return write != nullptr; }
  };
  enum class Standing : std::uint8_t { newest, repeat, older };

  // `imports` are all those of the layer.
  Series(const std::vector<ListImport>& imports, const std::string& name);

  // Null until a list has been imported.
  [[nodiscard]] const ListImport* newest() const { return imports_.empty() ? nullptr : &imports_[newest_]; }
  [[nodiscard]] const IdSet& lineage() const { return lineage_; }
  [[nodiscard]] const IdSet& stale() const { return stale_; }
  [[nodiscard]] bool has(RevisionId id) const { return lineage_.contains(id) || stale_.contains(id); }
  // Whether any list of the layer, in any series, accounts for it.
  [[nodiscard]] bool is_accounted_for(RevisionId id) const { return accounted_.contains(id); }
  [[nodiscard]] bool is_whole_in(const Holdings& held) const {
    return has_all_links_ && held.lacking(lineage_).empty();
  }

  // What the newest list says of a cell. `revisions` are its feature's.
  [[nodiscard]] Word word(const std::vector<Revision>& revisions, std::string_view cell_name) const;
  // Whether only stale imports wrote this version.
  [[nodiscard]] bool is_stale(const Merge::Head& head, const std::vector<Revision>& revisions) const;
  // Whether no list from the edition of `earlier` to that of `later`, both imports of one value, gave the cell another.
  [[nodiscard]] bool only_repeats(const Word& earlier, const Word& later, const std::vector<Revision>& revisions) const;

  // Fills in the list's rank, occurrence and `after`. Unless the lineage is whole in `held`, the list follows no other.
  Standing place(ListImport& list, bool is_newest, const Holdings& held);

 private:
  struct Written {
    Ranges::Range seqs;
    std::size_t depth;
  };
  void trace_lineage();
  [[nodiscard]] std::optional<std::size_t> depth_of(RevisionId id) const;

  std::vector<ListImport> imports_;
  std::size_t newest_ = 0;
  bool has_all_links_ = true;
  IdSet lineage_;
  IdSet stale_;
  IdSet accounted_;
  std::map<WriterId, std::vector<Written>> depths_;
};

}  // namespace xics
