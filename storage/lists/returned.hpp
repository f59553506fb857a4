#pragma once

#include "storage/db/store.hpp"
#include "storage/lists/foreign.hpp"

namespace xics {

// Notes which revisions of the layer a table was exported from. `format` is its name in the table of formats.
void note_export(Store& store, const LayerKey& layer, std::string_view format, const Holdings& held);

// One of our exports that comes back without stamps, as a spreadsheet does. Each row is matched with the state of its
// feature that it was exported from, and only the cells that differ from that state are written, as a person's edit.
class ReturnedExport {
 public:
  struct Tally {
    std::uint64_t cells = 0;
    // "NAME of the feature UUID".
    std::string first{};
  };

  ReturnedExport(Reader& reader, LayerKey layer, std::string_view format);
  [[nodiscard]] bool was_exported_here() const { return !exports_.empty(); }

  // Nothing for a row that is not one of ours: its feature is unknown, or it has stamps or a deletion.
  std::optional<Imported> merge(Transaction& transaction, const Layer& layer, const ForeignFeature& row,
                                const Actor& actor);

  // Cells where the file has an earlier value, which were left, or which were written since it was exported after that.
  [[nodiscard]] const Tally& kept() const { return kept_; }
  [[nodiscard]] const Tally& put_back() const { return put_back_; }

 private:
  LayerKey layer_;
  std::vector<Holdings> exports_;
  Tally kept_;
  Tally put_back_;
};

}  // namespace xics
