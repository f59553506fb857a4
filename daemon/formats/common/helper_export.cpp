#include "daemon/formats/common/helper_export.hpp"

namespace xics {

Path HelperExport::write(const std::string& driver, const std::string& name) {
  spool.finish();
  static_cast<void>(helper_.run("write this format", folder_, {"write", driver, "sheets", name}));
  return folder_.path() / name;
}

std::string wkb_of(const Feature& feature) { return feature.geometry() != nullptr ? feature.geometry()->wkb() : ""; }

}  // namespace xics
