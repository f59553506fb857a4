#include <cstdint>
#include <cstdlib>

#include "storage/base/hash.hpp"
#include "tests/fuzz/targets.hpp"

// tools/fuzz chooses the target.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const xics::test::FuzzTarget target = [] {
    xics::start_crypto();
    const char* name = std::getenv("XICS_FUZZ_TARGET");
    return xics::test::fuzz_targets().at(name != nullptr ? name : "");
  }();
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
