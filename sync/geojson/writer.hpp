#pragma once

#include "storage/catalogue/layer.hpp"

namespace xics {

// Writes features as the API and exports show them: every field of the layer, then any that it does not define.
class GeoJsonWriter {
 public:
  explicit GeoJsonWriter(const Layer& layer);

  // `more` is further members of the Feature object, each with a comma before it.
  void append(std::string& out, const Feature& feature, std::string_view more = {}) const;

 private:
  struct Key {
    std::string name;
    // Quoted, with the colon.
    std::string json;
  };
  std::vector<Key> keys_;
};

}  // namespace xics
