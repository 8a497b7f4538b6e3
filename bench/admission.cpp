// The cost of one decision, with the given number of optional computations ready and as many
// periodic mandatory models scheduled. It includes putting the model's next computation in the
// queue.
#include <benchmark/benchmark.h>

#include "admission/controller.hpp"
#include "examples/gpt.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;          // NOLINT(*-using-namespace)
using namespace tactus::detail;  // NOLINT(*-using-namespace)

void decide(benchmark::State& state, Admission policy) {
  const auto ready = static_cast<std::uint32_t>(state.range(0));
  const Duration period = 400us * ready;
  const Terms optional = Terms::of(after(0s).deadline(period).wcet(100us).optional(), {}, true);
  const Terms mandatory = Terms::of(after(period).deadline(period + 1ms).wcet(100us), {}, true);

  Coupled top{"top"};
  for (std::uint32_t i = 0; i < 2 * ready; ++i)
    top.add<examples::Generator>(std::to_string(i), period);
  const Options options{.mode = Mode::predict, .workers = 1, .admission = policy};
  const Plan plan{top, {}, options, 1};
  Influence influence{plan, std::vector<InputTerms>(plan.locations.size()), true};
  const Pace pace;
  const Rules rules{&options, &pace, {}, {}};
  std::vector<SlackBoard> boards(1);
  Forecast forecast{0, plan.leaves_on[0], rules, influence, [] { return infinity; }};
  Controller controller{forecast, rules, influence, boards, false};
  for (ModelId model; model < 2 * ready; ++model)
    influence.learn_state(model, model < ready ? optional : mandatory);
  for (ModelId model{ready}; model < 2 * ready; ++model) influence.learn_timeout(model);
  forecast.activate();
  const auto enter = [&](std::uint32_t model, const Terms& terms, Time start) {
    controller.enter(model, terms, start);
    if (policy == Admission::guarded)
      forecast.enter(model, terms, start, {start + terms.next.advance()}, false);
  };

  Time now;
  const auto renew_optional = [&](std::uint32_t model) {
    enter(model, optional, now);
    controller.add(model, {Controller::Kind::computation, {now}}, now);
  };
  for (std::uint32_t i = 0; i < ready; ++i) {
    renew_optional(i);
    enter(ready + i, mandatory, 400us * i - period + 50us);
  }

  // One mandatory model after another is released, in the middle of an optional computation.
  std::uint32_t next_mandatory = 0;
  Time next_release = 50us;
  while (state.KeepRunning()) {
    if (next_release <= now)
      controller.add(ready + next_mandatory, {Controller::Kind::computation, {next_release}}, now);
    const Controller::Decision decision = controller.decide(now, infinity, {});
    if (decision.verb != Controller::Decision::Verb::run)
      state.SkipWithError("all of this work fits");
    now += 100us;
    if (decision.model < ready) {
      renew_optional(decision.model);
    } else {
      enter(decision.model, mandatory, next_release);
      next_mandatory = (next_mandatory + 1) % ready;
      next_release += 400us;
    }
  }
}

// NOLINTBEGIN(*-non-const-global-variables): Google Benchmark registers by statics
BENCHMARK_CAPTURE(decide, guarded, Admission::guarded)->RangeMultiplier(10)->Range(10, 10'000);
BENCHMARK_CAPTURE(decide, wrt, Admission::wrt)->RangeMultiplier(10)->Range(10, 10'000);
// NOLINTEND(*-non-const-global-variables)

}  // namespace
