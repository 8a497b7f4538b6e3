// Runs the tests. Property tests have a fixed seed, unless RC_PARAMS gives another.
#include <gmock/gmock.h>

#include <cstdlib>

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=1 max_success=150",
         0);  // NOLINT(concurrency-mt-unsafe): no threads yet
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
