// The two-switch network in real time beside its logical run, up to the rate at which it breaks
// down. Prints Markdown.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "examples/switch/network.hpp"
#include "samples.hpp"

int main() {  // NOLINT(bugprone-exception-escape)
  using namespace std::chrono_literals;
  using tactus::Runtime;
  using tactus::examples::SwitchNetwork;
  constexpr int rounds = 5;
  // The paper's sample is ten seconds. A run that cannot keep up would take far longer.
  const std::map<std::uint64_t, tactus::Duration> trials{
      {40, 10s}, {2'000, 10s}, {200'000, 2s}, {1'000'000, 2s}};

  fmt::print(
      "| Flits a second | Seconds | Actions terminated, % | Delivered, % of the logical run's | "
      "Runs |\n|---|---|---|---|---|\n");
  for (const auto& [rate, span] : trials) {
    SwitchNetwork logical{{.flits_per_second = rate}};
    Runtime{logical}.run_for(span);
    tactus::bench::Samples terminated;
    tactus::bench::Samples delivered;
    std::map<std::string_view, int> regions;
    for (int round = 0; round < rounds; ++round) {
      SwitchNetwork timed{{.flits_per_second = rate}};
      Runtime{timed, {.mode = tactus::Mode::realtime}}.run_for(span);
      const SwitchNetwork::Score score = timed.score();
      terminated.add(100.0 * static_cast<double>(score.terminated) /
                     static_cast<double>(score.actions));
      delivered.add(100.0 * static_cast<double>(score.delivered) /
                    static_cast<double>(logical.score().delivered));
      ++regions[name_of(region_of(score, logical.score()))];
    }
    std::vector<std::string> runs;
    runs.reserve(regions.size());
    for (const auto& [region, count] : regions) runs.push_back(fmt::format("{} {}", count, region));
    fmt::print("| {} | {} | {} | {} | {} |\n", fmt::group_digits(rate), span / 1s,
               terminated.text(2), delivered.text(1), fmt::join(runs, ", "));
  }
}
