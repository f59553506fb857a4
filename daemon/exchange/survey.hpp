#pragma once

#include "daemon/exchange/import.hpp"
#include "daemon/exchange/row_converter.hpp"
#include "storage/lists/list_import.hpp"

namespace xics {

// What must be known of a file before its first row is written.
struct Survey {
  // As of the first row.
  RowConverter::Naming::By named_by = RowConverter::Naming::By::content;
  bool has_stamps = false;
  bool has_known_rows = false;
  // Rows that are features under another id than the one that they would get.
  std::map<Uuid, Uuid> known_as{};
  // The series whose rows it has, or else a name for a new one.
  std::string series{};
  bool continues_series = false;
  std::vector<std::string> warnings{};
};

// Reads as much of the file as it needs, or all of it with `whole`. Throws for a file that must be refused.
Survey survey_file(Node& node, Source& source, RowConverter converter, const LayerKey& key, const Layer& layer,
                   const ImportRequest& request, bool whole);

}  // namespace xics
