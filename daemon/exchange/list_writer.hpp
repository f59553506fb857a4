#pragma once

#include "daemon/exchange/survey.hpp"
#include "storage/lists/overlaps.hpp"
#include "storage/lists/returned.hpp"

namespace xics {

// Merges a file's rows as what the file is: a source's list, an export that comes back, or just features.
class ListWriter {
 public:
  // All must outlive it.
  ListWriter(Node& node, const File& file, const SourceInfo& info, const Matching& matching,
             const ImportRequest& request, const Survey& survey, const LayerKey& key);
  ListWriter(const ListWriter&) = delete;
  ListWriter& operator=(const ListWriter&) = delete;

  // Of the feature that the row is.
  [[nodiscard]] Uuid id_of(const ForeignFeature& row) const;
  Imported merge(Transaction& transaction, ForeignFeature row);
  // After the last row: deals with one that has left the list, and returns false when there is no more.
  bool settle_left_row(Transaction& transaction, bool rows_were_rejected);
  // Before each commit.
  void note_written(Transaction& transaction);
  // In the last transaction.
  void record(Transaction& transaction);
  void report_to(ImportReport& report, std::vector<std::string>& warnings) const;

 private:
  void date(const SourceInfo& info);
  void note_if_still_closed(Reader& reader, const ForeignFeature& row);
  bool yield_to_newer_lists(Reader& reader, ForeignFeature& row);
  void find_left_rows(Reader& reader);

  const Layer& layer_;
  const ImportRequest& request_;
  const Survey& survey_;
  const Stamp zone_offset_;
  const std::optional<Stamp> sound_time_;
  const Actor actor_;
  ForeignFile file_;
  ForeignFindings findings_;
  ListImport list_;
  std::optional<ResetRevisions> resets_;
  std::optional<Series> series_;
  Series::Standing standing_ = Series::Standing::newest;
  std::optional<Overlaps> overlaps_;
  // Rows that a newer list of another series has, and the name of the first such list.
  std::uint64_t outdated_rows_ = 0;
  std::string outdated_by_;
  std::optional<ReturnedExport> returned_;
  // The cell and value that close a feature, if the layer has such.
  std::optional<ForeignFeature::Cell> closing_;
  std::vector<Uuid> listed_;
  std::vector<std::string> still_closed_;
  std::optional<std::vector<LeftRow>> left_;
  std::size_t left_settled_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace xics
