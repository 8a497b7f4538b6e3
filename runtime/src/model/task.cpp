// A task's run is its model's output. A periodic task stays in a state as long as its period, so
// its deadline, which counts from the state's start, is one period more than the task's.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <tactus/error.hpp>
#include <tactus/task.hpp>

#include "model/held_values.hpp"

namespace tactus {
namespace {

State task_state(const TaskTerms& terms, Duration advance, Duration deadline) {
  return {.name = "run",
          .terms = after(advance)
                       .deadline(advance + deadline)
                       .wcet(terms.wcet)
                       .optional(terms.optional)
                       .preemptible(terms.preemptible)
                       .firm(terms.firm),
          .work = terms.work,
          .max_work = terms.max_work};
}

void check_task(const TaskTerms& terms, Duration period, Duration offset, bool is_periodic) {
  const auto require = [](bool holds, std::string_view rule, Duration value) {
    if (!holds) throw SetupError{fmt::format("a task's {}, but is {}", rule, to_string(value))};
  };
  require(!is_periodic || (period > Duration{} && !period.is_infinite()),
          "period must be positive and finite", period);
  require(offset >= Duration{}, "offset cannot be negative", offset);
  const Duration deadline = terms.deadline.value_or(infinity);
  require(deadline >= Duration{}, "deadline cannot be negative", deadline);
  require(terms.wcet >= Duration{} && !terms.wcet.is_infinite(),
          "WCET must be finite and not negative", terms.wcet);
  if (terms.depth == 0) throw SetupError{"a task's depth must be at least 1"};
}

}  // namespace

class BasicTask::HeldInputs {
 public:
  explicit HeldInputs(const Atomic& task) {
    for (const detail::PortEntry& entry : detail::Access::identity(task).ports.entries()) {
      // NOLINTNEXTLINE(*-static-cast-downcast): ports have no virtual functions
      if (entry.is_input) ports.emplace_back(static_cast<InputPort&>(*entry.port_of(task)));
    }
  }

  std::deque<detail::HeldValues> ports;
};

BasicTask::BasicTask(const TaskTerms& terms, Duration period, Duration offset,
                     std::optional<Trigger> trigger)
    : first_{task_state(terms, offset, terms.deadline.value_or(period))},
      run_{task_state(terms, period, terms.deadline.value_or(trigger ? infinity : period))},
      trigger_{trigger},
      depth_{terms.depth.value_or(trigger == Trigger::all ? 1 : SIZE_MAX)},
      min_interarrival_{terms.min_interarrival} {
  check_task(terms, period, offset, !trigger);
  detail::Access::identity(*this).is_join = trigger == Trigger::all;
  first_.name = "first_run";
  if (!trigger) first_.next = run_.next = &run_;
}

BasicTask::~BasicTask() = default;

void BasicTask::declare_ports() const {
  run_.sends.clear();
  for (const detail::PortEntry& entry : detail::Access::identity(*this).ports.entries()) {
    // NOLINTNEXTLINE(*-static-cast-downcast): as above
    if (!entry.is_input) run_.sends.push_back(static_cast<OutputPort*>(entry.port_of(*this)));
  }
  first_.sends = run_.sends;
}

InputTerms BasicTask::input_terms() const {
  declare_ports();
  InputTerms terms{.work = Duration{},
                   .min_interarrival = min_interarrival_,
                   .buffering = Buffering::batch,
                   .depth = depth_,
                   .needs_every_port = trigger_ == Trigger::all};
  if (trigger_ && run_.terms.is_optional()) terms.other_reactions = {&run_};
  if (trigger_ && !run_.terms.is_optional()) terms.reaction = &run_;
  return terms;
}

Next BasicTask::start() {
  declare_ports();
  held_ = std::make_unique<HeldInputs>(*this);
  return trigger_ ? passive() : enter(first_);
}

void BasicTask::checkpoint_base(Archive& archive) {
  if (archive.is_restoring()) std::ignore = start();
  archive.list(first_);
  archive.list(run_);
  archive(dropped_, held_->ports);
}

void BasicTask::output() const {
  const auto hide = [](HeldInputs* held) {
    std::ranges::for_each(held->ports, &detail::HeldValues::hide);
  };
  const std::unique_ptr<HeldInputs, decltype(hide)> shown{held_.get()};
  std::ranges::for_each(held_->ports, &detail::HeldValues::show);
  // A task does in one function what other models divide between output and transition.
  const_cast<BasicTask*>(this)->run();  // NOLINT(*-const-cast)
}

Next BasicTask::internal() {
  for (detail::HeldValues& values : held_->ports) {
    const std::size_t used = values.keep_last(0);
    if (discarded() || terminated()) dropped_ += used;
  }
  return trigger_ ? passive() : enter(run_);
}

Next BasicTask::external(Duration /*elapsed*/) {
  bool has_all = true;
  for (detail::HeldValues& values : held_->ports) {
    values.add_bag();
    dropped_ += values.keep_last(depth_);
    has_all &= values.size() > 0;
  }
  return trigger_ == Trigger::any || (trigger_ && has_all) ? enter(run_) : resume();
}

}  // namespace tactus
