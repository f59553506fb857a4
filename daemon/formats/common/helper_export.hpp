#pragma once

#include "daemon/formats/common/selection.hpp"
#include "daemon/formats/common/spool.hpp"

namespace xics {

// An export that xics-gdal writes: fill the spool, then call write.
class HelperExport {
 public:
  explicit HelperExport(const Selection& selection) : helper_{selection.helper}, folder_{selection.temp_folder} {}

  // Returns the file or folder, which lasts as long as this does.
  Path write(const std::string& driver, const std::string& name);

 private:
  const Helper& helper_;
  TempFolder folder_;
  File spooled_ = folder_.create("sheets");

 public:
  SpoolWriter spool{spooled_};
};

// Empty for a feature with no place.
std::string wkb_of(const Feature& feature);

}  // namespace xics
