// Runs the tests. Property tests have a fixed seed, unless RC_PARAMS gives another.
#include <gmock/gmock.h>

#include <cstdlib>

int main(int argc, char** argv) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet
  setenv("RC_PARAMS", "seed=1 max_success=150", 0);
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
