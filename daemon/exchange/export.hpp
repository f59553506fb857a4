#pragma once

#include "daemon/node/node.hpp"

namespace xics {

struct ExportRequest {
  LayerKey layer;
  std::string format;
  std::optional<Stamp> at{};
  // Only published features, without personal fields, attachments or acknowledgements.
  bool for_public = false;
  // For SIP4D-ZIP: the code of a standard model to write the layer as.
  std::string model{};
  // The features that a filter has picked.
  std::optional<std::set<Uuid>> only{};
};

struct ExportedFile {
  std::shared_ptr<TempFile> temporary;
  std::string media_type;
  std::string extension;
};

// From one snapshot, in UUID order. Nodes that hold the same revisions and files write the same bytes.
ExportedFile export_layer(Node& node, const ExportRequest& request);

}  // namespace xics
