#pragma once

#include "daemon/formats/common/source.hpp"
#include "daemon/node/node.hpp"
#include "storage/base/json.hpp"

namespace xics {

// What becomes of the features whose rows have left a keyed list.
enum class LeftRows : std::uint8_t { keep, close, remove };

struct LeftRow {
  Uuid id;
  std::string name;
};

struct ImportRequest {
  // As the user knows the file.
  std::string name;
  // These three are as the command's flags, and may be empty.
  std::string layer{};
  std::optional<Mode> mode{};
  std::string key{};
  User user{};
  std::function<void(std::uint64_t done, std::uint64_t total)> progress{};
  ReadOptions reading{};
  // Without `key`, the first of these columns that the file has.
  std::vector<std::string> possible_keys{};
  bool dry_run = false;
  // Who issues the list, where the file does not say.
  std::string source{};
  // When the file was last saved.
  std::optional<Stamp> modified{};
  // Take it as its source's newest list, whatever its date.
  bool newest = false;
  // Let keyed rows turn into plainly different places.
  bool accept_moved = false;
  LeftRows left = LeftRows::keep;
};

class ImportPreview;

struct ImportReport {
  std::uint64_t created = 0;
  std::uint64_t updated = 0;
  std::uint64_t unchanged = 0;
  std::uint64_t rejected = 0;
  LayerKey layer;
  // The rejected rows come first, each with its place and cause.
  std::vector<std::string> warnings;
  // If there are any, the last warning names them.
  std::vector<LeftRow> left;
  LeftRows left_became = LeftRows::keep;
  // The base map that a GeoTIFF became. There is then no layer.
  std::string overlay;
  // Set by a dry run.
  std::shared_ptr<ImportPreview> preview;
};
Json to_json(const ImportReport& report);

// Every row that is not rejected is stored or, if the file is refused, nothing is. See also PendingImport.
ImportReport import_file(Node& node, const File& file, const ImportRequest& request);

}  // namespace xics
