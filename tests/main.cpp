#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "storage/base/hash.hpp"

int main(int argc, char** argv) {
  xics::start_crypto();
  return doctest::Context{argc, argv}.run();
}
