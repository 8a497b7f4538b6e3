// The overload example on the real clock, five times, beside its prediction. Prints a Markdown
// table.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iostream>
#include <tactus/machine/machines.hpp>

namespace {

using namespace std::chrono_literals;

void print_run(const tactus::machine::Design& design, tactus::Mode mode) {
  tactus::machine::Machines machines{design};
  const tactus::Report report = tactus::Runtime{machines, {.mode = mode, .workers = 1}}.run_for(2s);
  const tactus::DeadlineProfile& profile = report.workers.front().profile;
  std::array<int, tactus::miss_causes.size()> by_cause{};
  for (const tactus::Miss& miss : report.misses)
    ++by_cause.at(static_cast<std::size_t>(miss.cause));
  fmt::print("| `{}` | {} of {} | {} | {} | {:.1f}% |\n", to_string(mode), report.mandatory.missed,
             report.mandatory.released, fmt::join(by_cause, " / "), report.optional.met,
             100 * profile.useful_optional_time.seconds() /
                 (report.elapsed - profile.mandatory_time).seconds());
}

}  // namespace

int main() try {
  const tactus::machine::Design design =
      tactus::machine::read_design(TACTUS_MODELS "/overload.toml");
  fmt::print(
      "| Mode | Mandatory missed | Host / behind / optional / overrun | Optional met | Spare time "
      "used |\n|---|---|---|---|---|\n");
  print_run(design, tactus::Mode::predict);
  for (int run = 0; run < 5; ++run) print_run(design, tactus::Mode::realtime);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
