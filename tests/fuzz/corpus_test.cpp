#include "tests/fuzz/targets.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {

// An input's name says what must become of it.
TEST_CASE("the fuzzers' corpus is accepted or refused as it should be") {
  for (const auto& target : fuzz_targets()) {
    int count = 0;
    for (const auto& entry : std::filesystem::directory_iterator{Path{"tests/fuzz/corpus"} / target.first}) {
      INFO(entry.path().string());
      CHECK(target.second(read_file(entry.path())) == entry.path().filename().string().starts_with("good-"));
      ++count;
    }
    CHECK(count >= 2);
  }
}

}  // namespace xics::test
