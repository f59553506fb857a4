#include "tests/simulator/released/loading.hpp"

#include <dlfcn.h>

#include <cstdlib>

#include "storage/base/error.hpp"

namespace xics::test {

bool has_released_module() { return std::getenv("XICS_RELEASED_BOX") != nullptr; }

decltype(&xics_open_released_box) released_box_opener() {
  if (!has_released_module()) return &xics_open_released_box;
  static void* const loaded = ::dlopen(std::getenv("XICS_RELEASED_BOX"), RTLD_NOW | RTLD_LOCAL);
  void* opener = loaded != nullptr ? ::dlsym(loaded, "xics_open_released_box") : nullptr;
  if (opener == nullptr) fail(Errc::io, "cannot load the released box: {}", ::dlerror());
  return reinterpret_cast<decltype(&xics_open_released_box)>(opener);
}

}  // namespace xics::test
