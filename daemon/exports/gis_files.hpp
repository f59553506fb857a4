#pragma once

#include "daemon/exports/flat_layer.hpp"
#include "daemon/tables/spool.hpp"

namespace xics {

// An export that xics-gdal writes: fill the spool, then call write.
class HelperExport {
 public:
  explicit HelperExport(Node& node) : node_{node}, folder_{node.folder.temp_folder()} {}

  // Returns the file or folder, which lasts as long as this does.
  Path write(const std::string& driver, const std::string& name);

 private:
  Node& node_;
  TempFolder folder_;
  File spooled_ = folder_.create("sheets");

 public:
  SpoolWriter spool{spooled_};
};

}  // namespace xics
