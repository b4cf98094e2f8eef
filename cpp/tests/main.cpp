#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>

#include "ecgcore/error.hpp"
#include "ecgcore/simd_level.hpp"

int main(int argc, char** argv) {
  constexpr int kSkipped = 77;
  try {
    std::printf("SIMD level: %s\n", ecgcore::to_string(ecgcore::simd_level()).data());
  } catch (const ecgcore::InputError& unsupported) {
    std::puts(unsupported.what());
    return kSkipped;
  }
  return doctest::Context(argc, argv).run();
}
