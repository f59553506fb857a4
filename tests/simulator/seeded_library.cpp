#include "tests/simulator/seeded_library.hpp"

#include <sodium.h>

#include <cstring>
#include <mutex>

#include "tests/support/box.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

Random library_random{0};

randombytes_implementation seeded_bytes{
    .implementation_name = [] { return "seeded"; },
    .random = [] { return static_cast<std::uint32_t>(library_random.next()); },
    .stir = nullptr,
    .uniform = nullptr,
    .buf = [](void* out, std::size_t size) { std::memcpy(out, library_random.bytes(size).data(), size); },
    .close = nullptr};

}  // namespace

SeededLibrary::SeededLibrary(std::uint64_t seed) {
  // The first box of a process draws more numbers than the rest.
  static std::once_flag first_box;
  std::call_once(first_box, [] { TestBox{"first"}.close(); });
  library_random = Random{~seed};
  randombytes_set_implementation(&seeded_bytes);
}

SeededLibrary::~SeededLibrary() { randombytes_set_implementation(&randombytes_sysrandom_implementation); }

}  // namespace xics::test
