#include "daemon/api/features/paths.hpp"

#include <fmt/core.h>

namespace xics {

std::string collection_path(const LayerKey& layer) {
  return fmt::format("/api/{}/collections/{}", name_of(layer.mode), layer.id);
}

std::string feature_path(const LayerKey& layer, Uuid id) { return collection_path(layer) + "/items/" + id.text(); }

}  // namespace xics
