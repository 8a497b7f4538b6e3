// Preemptible states, and what else a model can declare for admission control.
#include <tactus/machine/design.hpp>

#include "models.hpp"

namespace api {
namespace {

class Planner final : public tactus::Atomic {
 public:
  tactus::Input<int> in{this, "in"};
  tactus::Output<int> out{this, "out"};

 private:
  [[nodiscard]] tactus::InputTerms input_terms() const override {
    return {.other_reactions = {&plan_}, .min_interarrival = 10ms};
  }
  tactus::Next external(tactus::Duration /*elapsed*/) override { return enter(plan_); }
  void output() const override {
    if (!stop_requested()) out.send(1);
  }

  tactus::State plan_{.terms = tactus::after(0s).deadline(9ms).wcet(3ms).optional().preemptible(),
                      .work = 2ms,
                      .sends = {&out},
                      .max_work = 3ms};
};

TEST(ApiPreemption, RunsAnOutputInSlices) {
  static_assert(tactus::after(1ms).preemptible().is_preemptible());
  static_assert(!tactus::after(1ms).preemptible(false).is_preemptible());
  tactus::Coupled top{"top"};
  top.add<Ticker>("ticker", tactus::after(1ms).deadline(2ms).wcet(100us));
  const auto& planner = top.add<Planner>("planner");
  tactus::Runtime runtime{top,
                          {.mode = tactus::Mode::predict, .workers = 1, .charge_activities = true}};
  runtime.script(planner.in, 500us, 0);
  int slices = 0;
  int computations = 0;
  runtime.observe_jobs([&](const tactus::JobRecord& job) {
    if (job.is_preemptible) ++(job.is_slice ? slices : computations);
  });
  EXPECT_EQ(runtime.run_for(10ms).optional.met, 1U);
  EXPECT_GE(slices, 3);
  EXPECT_EQ(computations, 1);
}

TEST(ApiPreemption, HasItsKeysInADesign) {
  const tactus::machine::Design::State state;
  EXPECT_FALSE(state.preemptible);
  EXPECT_FALSE(state.max_work.has_value());
  EXPECT_EQ(tactus::machine::Design::Model{}.min_interarrival, 0s);
}

}  // namespace
}  // namespace api
