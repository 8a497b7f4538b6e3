// The summary and the page show the start of each list, and the JSON as much as the analysis has.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <ranges>
#include <tactus/report/analysis.hpp>

#include "output/format.hpp"
#include "study/response_output.hpp"

namespace tactus::report {
namespace {

using machine::Analysis;
using std::views::take;

constexpr std::ptrdiff_t lines_shown = 12;
constexpr std::ptrdiff_t models_in_a_line = 6;
constexpr std::size_t lanes_shown = 24;
constexpr std::ptrdiff_t rows_on_a_page = 500;
/// The JSON's sequence ends where its steps times its models pass this.
constexpr std::size_t max_cells = 100'000;

std::string name_of(const Analysis& analysis, const Analysis::Place& place) {
  return analysis.names[place.model] + '.' + place.state;
}

std::string workers_text(unsigned workers) { return counted(workers, "worker", "workers"); }

std::string percent(double share) { return fmt::format("{:.10g}%", std::round(share * 1e4) / 100); }

std::string headline(const Analysis& analysis) {
  using enum Analysis::Verdict;
  const std::string workers = workers_text(analysis.placement.workers);
  switch (analysis.verdict) {
    case fits: return "It fits on " + workers;
    case illegitimate: return "It cannot be run";
    case inconsistent: return "Its models are not consistent with one another";
    case infeasible: return "It is not feasible on " + workers;
    case unschedulable: return "It is not schedulable on " + workers;
    case undecided: break;
  }
  return "It cannot be called feasible";
}

std::string workers_needed(const Analysis& analysis) {
  if (!analysis.fewest) return "no number was found to be enough";
  const bool is_otherwise =
      !analysis.schedulable && analysis.fewest->workers <= analysis.placement.workers;
  return fmt::format("{}{}", analysis.fewest->workers,
                     is_otherwise ? ", placed as --write-placement gives" : "");
}

std::vector<std::pair<std::string, std::string>> figures_of(const Analysis& analysis) {
  std::vector<std::pair<std::string, std::string>> figures;
  if (analysis.period > Duration{}) {
    figures.emplace_back(
        "period",
        fmt::format("{}{}{}", to_string(analysis.period),
                    analysis.steps > 0 ? " in " + counted(analysis.steps, "step", "steps") : "",
                    analysis.lead_in > Time{} ? ", from " + to_string(analysis.lead_in) : ""));
  }
  if (analysis.period > Duration{} || analysis.utilization + analysis.optional_utilization > 0) {
    figures.emplace_back("utilisation", percent(analysis.utilization) + " of a core");
    if (analysis.optional_utilization > 0)
      figures.emplace_back("optional work", percent(analysis.optional_utilization) + " more");
  }
  if (!analysis.max_load) return figures;
  figures.emplace_back("workers needed", workers_needed(analysis));
  figures.emplace_back("highest load", std::isinf(*analysis.max_load)
                                           ? "any"
                                           : fmt::format("{:.3f}", *analysis.max_load));
  return figures;
}

/// Calls `visit(step, states)` with every model's state after each step, while that returns true.
template <class Visit>
void replay_sequence(const Analysis& analysis, Visit visit) {
  std::vector<std::string_view> states(analysis.names.size());
  for (const Analysis::Step& step : analysis.sequence) {
    for (const Analysis::Place& place : step.entered) states[place.model] = place.state;
    if (!visit(step, states)) return;
  }
}

std::string sojourn_text(const Analysis::Wait& wait) {
  return wait.sojourn.is_infinite() ? "no solution" : to_string(wait.sojourn);
}

void add_waits(Table& table, const std::string& label, const Analysis& analysis,
               const std::vector<Analysis::Wait>& waits) {
  for (const Analysis::Wait& wait : waits | take(lines_shown)) {
    table.rows.emplace_back(&wait == waits.data() ? label : "",
                            fmt::format("{} from {}, for {}: {}", name_of(analysis, wait.place),
                                        to_string(wait.from), wait.port, sojourn_text(wait)));
  }
}

/// Those that are in the most trouble come first.
std::vector<const Analysis::State*> notable_states(const Analysis& analysis) {
  std::vector<const Analysis::State*> states;
  for (const Analysis::State& state : analysis.states) {
    if (!state.own_slack.is_infinite() || state.optional || state.worst_response > Duration{})
      states.push_back(&state);
  }
  std::ranges::sort(states, {}, [](const Analysis::State* state) {
    return std::tuple{state->own_slack >= Duration{}, state->missed == 0, state->discarded == 0,
                      state};
  });
  return states;
}

std::string fate_of(const Analysis::State& state) {
  std::vector<std::string> parts;
  if (state.own_slack < Duration{})
    parts.push_back(fmt::format("can never meet its deadline: after + cost is {} past it",
                                to_string(Duration{} - state.own_slack)));
  if (state.missed > 0)
    parts.push_back(fmt::format("{} of {} missed", state.missed, state.released));
  if (state.discarded > 0)
    parts.push_back(fmt::format("{} of {} shed", state.discarded, state.released));
  if (state.released > state.discarded)
    parts.push_back("responds within " + to_string(state.worst_response));
  if (state.worst_blocking > Duration{})
    parts.push_back("blocked for up to " + to_string(state.worst_blocking));
  return parts.empty() ? "not seen to run" : fmt::format("{}", fmt::join(parts, "; "));
}

Json place_json(const Analysis& analysis, const Analysis::Place& place) {
  return {{"model", analysis.names[place.model]}, {"state", place.state}};
}

Json ns_or_null(Duration span) { return span.is_infinite() ? Json() : Json(span.count()); }

Json waits_json(const Analysis& analysis, const std::vector<Analysis::Wait>& waits) {
  Json list = Json::array();
  for (const auto& [place, port, from, sojourn] : waits) {
    list.emplace_back(place_json(analysis, place))
        .update({{"port", port}, {"from_ns", from.count()}, {"sojourn_ns", ns_or_null(sojourn)}});
  }
  return list;
}

Json witness_json(const Analysis& analysis, const Analysis::Witness& witness) {
  Json json = place_json(analysis, witness.place);
  json.update({{"kind", to_string(witness.kind)},
               {"worker", witness.worker},
               {"from_ns", witness.from.count()},
               {"to_ns", witness.to.count()},
               {"demand_ns", witness.demand.count()},
               {"short_ns", witness.short_by().count()}});
  return json;
}

/// The names differ, so they need not be looked for one by one, as `Json` would.
template <class Values>
Json by_name(const Analysis& analysis, const Values& values) {
  Json::object_t object;
  for (std::size_t i = 0; i < values.size(); ++i) object.emplace_back(analysis.names[i], values[i]);
  return object;
}

Lanes sequence_chart(const Analysis& analysis) {
  Lanes chart;
  for (const std::string& name : analysis.names | take(lanes_shown)) chart.lanes.push_back(name);
  const bool is_whole = analysis.sequence.size() == analysis.steps;
  const Time end = is_whole ? analysis.lead_in + analysis.period : analysis.sequence.back().time;
  std::vector<std::size_t> open(chart.lanes.size(), SIZE_MAX);
  for (const auto& [time, entered] : analysis.sequence) {
    for (const auto& [model, state] : entered) {
      if (model >= open.size()) continue;
      if (open[model] != SIZE_MAX) chart.spans[open[model]].end = time;
      open[model] = chart.spans.size();
      chart.spans.push_back({model, state, "in " + state, time, end});
    }
  }
  constexpr std::size_t steps_in_view = 60;
  chart.view = {analysis.lead_in, analysis.sequence.size() > steps_in_view
                                      ? analysis.sequence[steps_in_view].time
                                      : end};
  if (const auto& witness = analysis.witness;
      witness && witness->from < end && witness->to > analysis.lead_in) {
    chart.shaded = {witness->from, witness->to};
    chart.view = {std::min(chart.view.first, witness->from),
                  std::max(chart.view.second, witness->to)};
  }
  return chart;
}

void add_witness(Page& page, const Analysis& analysis, const Analysis::Witness& witness) {
  Bars chart{{"", Axis::Unit::nanoseconds}, {"work", "time"}, {}};
  Duration rest = witness.demand;
  const auto ns = [](Duration span) { return static_cast<double>(span.count()); };
  for (const auto& [place, demand] : witness.shares | take(models_in_a_line)) {
    chart.series.push_back({name_of(analysis, place), {ns(demand), 0}});
    rest -= demand;
  }
  if (rest > Duration{}) chart.series.push_back({"the others", {ns(rest), 0}});
  chart.series.push_back({"available", {0, ns(witness.to - witness.from)}});
  page.sections.push_back(
      {"The witness",
       fmt::format("What worker {} must do from {} to {}, which is {} too much.", witness.worker,
                   to_string(witness.from), to_string(witness.to), to_string(witness.short_by())),
       chart});
}

void add_states(Page& page, const Analysis& analysis) {
  Bars chart{{"from release", Axis::Unit::nanoseconds}, {}, {{"worst response", {}}}};
  Rows rows{{"state", "kind", "own slack", "in the schedule"}, {}};
  const std::vector states = notable_states(analysis);
  for (const Analysis::State* state : states | take(rows_on_a_page)) {
    const std::string name = state->model + '.' + state->name;
    rows.rows.push_back({name, state->optional ? "optional" : "mandatory",
                         to_string(state->own_slack), fate_of(*state)});
    if (state->worst_response == Duration{} || chart.labels.size() == lanes_shown) continue;
    chart.labels.push_back(name);
    chart.series[0].values.push_back(static_cast<double>(state->worst_response.count()));
  }
  if (!chart.labels.empty())
    page.sections.push_back(
        {"Worst response times", "With blocking, since nothing is preempted.", chart});
  if (!states.empty())
    page.sections.push_back(
        {"States", "A state's own slack is its deadline less its time advance and its cost.",
         rows});
}

Table summarise_analysis(const Analysis& analysis) {
  Table table{headline(analysis) + ". " + analysis.reason, figures_of(analysis)};
  for (const std::string& assumption : analysis.assumptions | take(lines_shown))
    table.rows.emplace_back("assumed", assumption);
  add_waits(table, "mismatches", analysis, analysis.mismatches);
  add_waits(table, "sojourn times", analysis, analysis.waits);
  std::ptrdiff_t steps = 0;
  replay_sequence(analysis, [&](const Analysis::Step& step, const auto& states) {
    table.rows.emplace_back(steps == 0 ? "sequence" : "",
                            fmt::format("{:>8}  ({}{})", to_string(step.time),
                                        fmt::join(states | take(models_in_a_line), ", "),
                                        std::ssize(states) > models_in_a_line ? ", ..." : ""));
    return ++steps < lines_shown;
  });
  if (std::cmp_greater(analysis.steps, steps)) table.rows.emplace_back("", "     ...");
  add_response_tests(table, analysis);
  const std::vector states = notable_states(analysis);
  for (const Analysis::State* state : states | take(lines_shown))
    table.rows.emplace_back(state->model + '.' + state->name, fate_of(*state));
  if (std::ssize(states) > lines_shown)
    table.rows.emplace_back(
        "...", fmt::format("{} more states are in --json", std::ssize(states) - lines_shown));
  return table;
}

Json analysis_json(const Analysis& analysis) {
  Json loop = Json::array();
  for (const Analysis::Place& place : analysis.loop) loop.push_back(place_json(analysis, place));
  Json sequence = Json::array();
  replay_sequence(analysis, [&](const Analysis::Step& step, const auto& states) {
    sequence.push_back({{"time_ns", step.time.count()}, {"states", by_name(analysis, states)}});
    return sequence.size() * states.size() < max_cells;
  });
  Json states = Json::array();
  for (const Analysis::State& state : analysis.states) {
    states.push_back({{"model", state.model},
                      {"state", state.name},
                      {"optional", state.optional},
                      {"within_own_bound", state.own_slack >= Duration{}},
                      {"own_slack_ns", ns_or_null(state.own_slack)},
                      {"released", state.released},
                      {"missed", state.missed},
                      {"discarded", state.discarded},
                      {"worst_response_ns", state.worst_response.count()},
                      {"worst_blocking_ns", state.worst_blocking.count()}});
  }
  const auto& fewest = analysis.fewest;
  return {{"verdict", to_string(analysis.verdict)},
          {"reason", analysis.reason},
          {"consistent", analysis.consistent},
          {"feasible", analysis.feasible},
          {"schedulable", analysis.schedulable},
          {"workers", analysis.placement.workers},
          {"period_ns", analysis.period.count()},
          {"lead_in_ns", analysis.lead_in.count()},
          {"utilization", analysis.utilization},
          {"optional_utilization", analysis.optional_utilization},
          {"workers_needed", fewest ? Json(fewest->workers) : Json()},
          {"placement", fewest ? by_name(analysis, fewest->worker_of) : Json()},
          {"max_load", analysis.max_load ? Json(*analysis.max_load) : Json()},
          {"witness", analysis.witness ? witness_json(analysis, *analysis.witness) : Json()},
          {"loop", loop},
          {"mismatches", waits_json(analysis, analysis.mismatches)},
          {"waits", waits_json(analysis, analysis.waits)},
          {"steps", analysis.steps},
          {"sequence", std::move(sequence)},
          {"states", std::move(states)},
          {"assumptions", analysis.assumptions},
          {"tests", response_tests_json(analysis)}};
}

}  // namespace

void write_json(std::ostream& out, const Analysis& analysis) {
  print(out, Json{{"format", json_format}, {"analysis", analysis_json(analysis)}});
}

Page page_of(const Analysis& analysis) {
  using Tone = Page::Tone;
  Page page{"",
            analysis.schedulable ? Tone::good : Tone::bad,
            headline(analysis),
            analysis.reason,
            figures_of(analysis),
            {}};
  if (analysis.verdict == Analysis::Verdict::undecided) page.tone = Tone::neutral;
  if (!analysis.sequence.empty()) {
    const Lanes chart = sequence_chart(analysis);
    page.sections.push_back(
        {"The composite sequence",
         fmt::format(
             "Each model's states through a period.{}{} Scroll to zoom, and drag to move.",
             chart.shaded ? " The witness is shaded." : "",
             analysis.names.size() > lanes_shown || analysis.steps > analysis.sequence.size()
                 ? " Only the first models and steps are shown."
                 : ""),
         chart});
  }
  add_response_tests(page, analysis);
  Rows assumed;
  for (const std::string& assumption : analysis.assumptions | take(rows_on_a_page))
    assumed.rows.push_back({assumption});
  if (!assumed.rows.empty()) page.sections.push_back({"What was assumed", "", assumed});
  if (analysis.witness) add_witness(page, analysis, *analysis.witness);
  add_states(page, analysis);

  Rows waits{{"state", "from", "waits for", "sojourn time"}, {}};
  for (const auto* list : {&analysis.mismatches, &analysis.waits}) {
    for (const Analysis::Wait& wait : *list | take(rows_on_a_page))
      waits.rows.push_back(
          {name_of(analysis, wait.place), to_string(wait.from), wait.port, sojourn_text(wait)});
  }
  if (!waits.rows.empty())
    page.sections.push_back(
        {"State synchronisation", "A negative time is an input that came too early.", waits});
  return page;
}

}  // namespace tactus::report

std::ostream& tactus::machine::operator<<(std::ostream& out, const Analysis& analysis) {
  print(out, report::summarise_analysis(analysis));
  return out;
}
