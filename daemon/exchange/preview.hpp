#pragma once

#include "daemon/exchange/doubts.hpp"
#include "daemon/exchange/matching.hpp"
#include "storage/base/json.hpp"

namespace xics {

// What a dry run shows: where each column goes, and the first features. docs/command-post/files.md describes the JSON.
class ImportPreview {
 public:
  ImportPreview(SourceInfo source, Matching matching);
  // For a picture, which has only an extent.
  ImportPreview(std::string_view format, Box extent);

  // Every row as the file has it, then those that are accepted.
  void see(const SourceRow& row);
  void add(const ForeignFeature& feature);
  void set_doubts(std::vector<Doubt> doubts) { doubts_ = std::move(doubts); }

  [[nodiscard]] Json to_json() const;

 private:
  SourceInfo source_;
  Matching matching_;
  std::vector<std::vector<std::string>> examples_;
  std::vector<Value> shapes_;
  std::vector<Doubt> doubts_;
  std::size_t shape_bytes_ = 0;
  std::uint64_t placed_ = 0;
  std::uint64_t unplaced_ = 0;
  Box extent_;
};

}  // namespace xics
