#pragma once

#include "daemon/formats/common/source.hpp"
#include "daemon/node/node.hpp"
#include "storage/base/json.hpp"

namespace xics {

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
  // The base map that a GeoTIFF became. There is then no layer.
  std::string overlay;
  // Set by a dry run.
  std::shared_ptr<ImportPreview> preview;
};
Json to_json(const ImportReport& report);

// One transaction: every row that is not rejected is stored or, if this throws, nothing is.
ImportReport import_file(Node& node, const File& file, const ImportRequest& request);

}  // namespace xics
