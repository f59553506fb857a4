#pragma once

#include "storage/edit/cells.hpp"

namespace xics {

// That one box imported one list. It replicates, so every box knows which revisions came from which list.
struct ListImport {
  // What `time` is, the least telling first.
  enum class Dating : std::uint8_t { imported, modified, stated };

  Uuid id{};
  LayerKey layer{};
  // The same for all lists of one series.
  std::string series{};
  // A hash of the file.
  std::string content{};
  std::string name{};
  Dating dating = Dating::imported;
  Stamp time = 0;
  // Its place in the series: `time`, or just after a list that it was known to follow.
  Stamp rank = 0;
  Stamp imported = 0;
  // Tells apart equal files that were issued at different times, as when a shelter closes and opens again.
  std::int64_t occurrence = 0;
  // How many times the map had been reset.
  std::int64_t resets = 0;
  // A list writes only where it differs from this one.
  std::optional<Uuid> after{};
  IdSet wrote{};
  // The cells that it has columns for.
  std::vector<std::string> cells{};
  // Rows of earlier lists that it lacks, sorted. Nothing when they are too many to note.
  std::optional<std::vector<Uuid>> absent{};
};

std::vector<ListImport> list_imports(Reader& reader);
std::vector<ListImport> list_imports(Reader& reader, const LayerKey& layer);
void record_list_import(Transaction& transaction, const ListImport& list, const Actor& actor);

}  // namespace xics
