// Each kind of advice is given once for a worker, with the first model that it is about.
#include "realtime/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

namespace tactus::detail {
namespace {

/// `advice(task)` is for the first task of which `applies(task, model)` holds.
template <class Applies, class Advice>
void advise(Report& report, std::span<const Task> tasks, Applies applies, Advice advice) {
  const Task* first = nullptr;
  std::size_t others = 0;
  for (std::uint32_t model = 0; model < tasks.size(); ++model) {
    if (!applies(tasks[model], model)) continue;
    if (first != nullptr) {
      ++others;
    } else {
      first = &tasks[model];
    }
  }
  if (first == nullptr) return;
  report.warnings.push_back(fmt::format(
      "{}{}: {}", first->model->path(),
      others > 0 ? fmt::format(" and {} more on its worker", others) : "", advice(*first)));
}

const Overruns::Entry* worst_overrun(const Task& task) {
  const std::span entries = task.learnt.overruns.entries();
  const auto worst = std::ranges::max_element(entries, {}, &Overruns::Entry::excess);
  return worst != entries.end() && worst->excess > Duration{} ? &*worst : nullptr;
}

}  // namespace

void add_advice(Report& report, std::span<const Task> tasks, const Influence& influence,
                const Controller::Notes& notes, Admission policy) {
  if (policy == Admission::off) return;
  advise(
      report, tasks, [](const Task& task, std::uint32_t) { return worst_overrun(task) != nullptr; },
      [](const Task& task) {
        const Overruns::Entry& worst = *worst_overrun(task);
        return fmt::format(
            "an optional computation overran its WCET of {}, and is now judged by its measured "
            "cost of {}",
            to_string(worst.wcet), to_string(worst.wcet + worst.excess));
      });
  if (policy != Admission::guarded) return;
  advise(
      report, tasks,
      [&](const Task&, std::uint32_t model) { return notes.starved.contains(model); },
      [](const Task&) {
        return "its inputs wait, since taking one would cost another model its deadline";
      });
  if (!influence.has_optional_work()) return;
  advise(
      report, tasks,
      [&](const Task& task, std::uint32_t model) {
        return notes.feared.contains(model) && influence.has_inlet(task.id) &&
               influence.inputs(task.id).terms.min_interarrival == Duration{};
      },
      [](const Task&) {
        return "optional work was held back, since an outside input to it could come at any time; "
               "declare its "
               "min_interarrival, or make that work preemptible";
      });
  advise(
      report, tasks,
      [&](const Task& task, std::uint32_t) { return influence.should_declare_inputs(task.id); },
      [](const Task&) {
        return "an input started a state with a deadline that it had not declared, so optional "
               "work is held back "
               "around its inputs; declare that state in input_terms()";
      });
  advise(
      report, tasks,
      [&](const Task& task, std::uint32_t) {
        return notes.has_put_off_optional && task.learnt.predictability.has_failed() &&
               influence.has_stake(task.id);
      },
      [](const Task&) {
        return "its states neither repeat nor follow what they declare, so optional work is held "
               "back around "
               "them; declare each as a State with its next";
      });
}

}  // namespace tactus::detail
