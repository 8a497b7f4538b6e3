// A test is written as Mello and Wainer write it: R, and then R + e against the deadline.
#include "study/response_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <ranges>

namespace tactus::report {
namespace {

using ResponseTest = machine::Analysis::ResponseTest;

constexpr std::ptrdiff_t tests_shown = 16;
constexpr std::ptrdiff_t tests_on_a_page = 300;
constexpr std::size_t tested_lanes = 24;

std::string subject_of(const machine::Analysis& analysis, const ResponseTest& test) {
  return analysis.names[test.place.model] + '.' + test.place.state;
}

std::string iterations_of(const ResponseTest& test) {
  std::vector<std::string> values;
  values.reserve(test.response.size());
  for (const Duration value : test.response) values.push_back(to_string(value));
  return fmt::format("{}", fmt::join(values, ", "));
}

std::string inequality_of(const ResponseTest& test) {
  return fmt::format("{} + {} {} {}", to_string(test.response.back()), to_string(test.elapsed),
                     test.passes() ? "<=" : ">", to_string(test.deadline));
}

std::string decision_of(const ResponseTest& test) {
  const std::string verdict = test.passes() ? "schedulable" : "not schedulable";
  if (!test.fate) return verdict + ", waits";
  if (test.fate->second == Outcome::discarded) return verdict + ", discarded";
  return verdict + (test.fate->second == Outcome::met ? ", runs" : ", runs and misses");
}

}  // namespace

void add_response_tests(Table& table, const machine::Analysis& analysis) {
  for (const ResponseTest& test : analysis.tests | std::views::take(tests_shown)) {
    table.rows.emplace_back(
        "at " + to_string(test.time),
        fmt::format("{}: R = {}; {}: {}", subject_of(analysis, test), iterations_of(test),
                    inequality_of(test), decision_of(test)));
  }
  if (std::ssize(analysis.tests) > tests_shown)
    table.rows.emplace_back("...", "more tests are in --json");
}

void add_response_tests(Page& page, const machine::Analysis& analysis) {
  if (analysis.tests.empty()) return;
  Lanes chart;
  Rows rows{{"time", "worker", "computation", "R, by iteration", "R + elapsed against the deadline",
             "decision"},
            {}};
  std::map<std::size_t, std::size_t> lane_of;
  for (const ResponseTest& test : analysis.tests | std::views::take(tests_on_a_page)) {
    rows.rows.push_back({to_string(test.time), std::to_string(test.worker),
                         subject_of(analysis, test), iterations_of(test), inequality_of(test),
                         decision_of(test)});
    if (!test.fate || (lane_of.size() == tested_lanes && !lane_of.contains(test.place.model)))
      continue;
    const auto [lane, is_new] = lane_of.try_emplace(test.place.model, lane_of.size());
    if (is_new) chart.lanes.push_back(analysis.names[test.place.model]);
    const auto [end, outcome] = *test.fate;
    const std::string kind = test.optional ? "optional" : "mandatory";
    chart.spans.push_back({lane->second, test.place.state,
                           outcome == Outcome::met ? kind : std::string{to_string(outcome)},
                           test.time, end, infinity, test.time - test.elapsed + test.deadline});
    if (std::ssize(rows.rows) <= 2 * tests_shown)
      chart.view.second = std::max(chart.view.second, end);
  }
  page.sections.push_back(
      {"The schedule",
       "Each model's computations. Scroll to zoom, and point at one to see its deadline.",
       std::move(chart)});
  page.sections.push_back({"The response times behind each decision",
                           "R is the worst response time behind the ready work of higher priority.",
                           std::move(rows)});
}

Json response_tests_json(const machine::Analysis& analysis) {
  Json tests = Json::array();
  for (const ResponseTest& test : analysis.tests) {
    Json response = Json::array();
    for (const Duration value : test.response) response.push_back(to_json(value));
    tests.push_back({{"time_ns", test.time.count()},
                     {"worker", test.worker},
                     {"model", analysis.names[test.place.model]},
                     {"state", test.place.state},
                     {"optional", test.optional},
                     {"response_ns", response},
                     {"elapsed_ns", test.elapsed.count()},
                     {"deadline_ns", to_json(test.deadline)},
                     {"schedulable", test.passes()},
                     {"outcome", test.fate ? Json(to_string(test.fate->second)) : Json()}});
  }
  return tests;
}

}  // namespace tactus::report
