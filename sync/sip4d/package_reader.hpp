#pragma once

#include <map>

#include "storage/model/feature.hpp"
#include "sync/sip4d/format.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics::sip4d {

// What a SIP4D-ZIP says of itself, read generously: what has one meaning is mended, with a warning.
struct Package {
  struct Column {
    std::string name;
    std::string label;
    std::string connid;
    std::optional<ColumnType> type;
    // A List's keys, with what people read for each, in order.
    std::vector<std::pair<std::string, std::string>> choices;
  };
  struct Entry {
    const ZipReader::Member* member;
    std::vector<Column> columns;
  };

  std::string title;
  std::string code;
  std::string category;
  std::string author;
  // The municipalities that it covers, as one text.
  std::string area;
  // Set in files that xics wrote.
  std::string layer_id;
  // Nothing when `testflg` is missing or unknown.
  std::optional<Mode> mode;
  std::optional<Stamp> date;
  std::vector<Entry> entries;
  // The folder that the contents are wrapped in, if any, with its slash.
  std::string folder;
  std::vector<std::string> warnings;
};

bool is_package(const ZipReader& zip);
// The result points into `zip`.
Package read_package(const ZipReader& zip);

// The largest metadata, columns or style member that is read.
constexpr std::uint64_t most_description_bytes = 16'000'000;

}  // namespace xics::sip4d
