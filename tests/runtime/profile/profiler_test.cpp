// The one cause of a miss that a simulated clock cannot give.
#include "profile/profiler.hpp"

#include "support/support.hpp"

namespace tactus::test {
namespace {

TEST(Profiler, AStallIsToBlameForTheMissesOfTheBacklogThatItLeaves) {
  Coupled top{"top"};
  const Puppet& model = top.add<Puppet>("model");
  detail::Profiler profiler{0};
  detail::Profiler::Place place = detail::Profiler::no_place;
  // Released each millisecond, and woken 5 ms late for the first.
  for (int i = 0; i < 4; ++i) {
    const Time start = 5ms + 200us * i;
    const JobRecord job{&model,          "",      0,     false,         false,
                        Outcome::missed, 1ms * i, start, start + 200us, 1ms * (i + 1)};
    profiler.add({job, {}, true, {}, 5ms * (i == 0 ? 1 : 0), {}}, place);
  }
  Report report;
  report.workers.resize(1);
  detail::Profiler::report({profiler}, report);
  EXPECT_THAT(report.models.at(0).profile.misses, ElementsAre(4, 0, 0, 0));
}

}  // namespace
}  // namespace tactus::test
