// What recording a trace costs a run, and what writing it afterwards takes. Prints Markdown.
#include <fmt/format.h>

#include <fstream>
#include <tactus/machine/machines.hpp>
#include <tactus/noc/simulation.hpp>

#include "samples.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;  // NOLINT(*-using-namespace)
using bench::Samples;

constexpr int rounds = 9;

struct Times {
  double run = 0;
  double write = 0;
};

template <class Run>
Times time_of(Runtime& runtime, bool is_traced, Run run) {
  if (is_traced) runtime.trace();
  const Report report = run();
  const auto began = std::chrono::steady_clock::now();
  if (std::ofstream nowhere{"/dev/null"}; is_traced) runtime.write_trace(nowhere);
  return {report.run_time.seconds(), Duration{std::chrono::steady_clock::now() - began}.seconds()};
}

Times overload(bool is_traced, Time until) {
  const machine::Design design = machine::read_design(TACTUS_MODELS "/overload.toml");
  machine::Machines machines{design};
  Runtime runtime{machines, {.mode = Mode::predict}};
  return time_of(runtime, is_traced, [&] { return runtime.run_until(until); });
}

Times mesh(bool is_traced, std::int64_t cycles) {
  noc::Simulation simulation{noc::built_in_mesh(), {.workers = 1}};
  return time_of(simulation.runtime(), is_traced,
                 [&] { return simulation.run_cycles(cycles).report; });
}

template <class Work, class Length>
void compare(std::string_view name, Work work, Length length) {
  Samples plain;
  Samples ratio;
  Samples writing;
  for (int round = 0; round < rounds; ++round) {
    const Times off = work(false, length);
    const Times on = work(true, length);
    plain.add(1e3 * off.run);
    ratio.add(on.run / off.run);
    writing.add(1e3 * on.write);
  }
  fmt::print("| {} | {} | {} | {} |\n", name, plain.text(0), ratio.text(2), writing.text(0));
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
  fmt::print("| Run | Untraced, ms | Traced, over that | Writing, ms |\n|---|---|---|---|\n");
  compare("`overload.toml`, `predict`, 48 s: all of it traced", overload, 48s);
  compare("8 x 8 mesh, `logical`, 1,000 cycles: all of it traced", mesh, 1000);
  compare("The same for 50,000 cycles: the trace fills", mesh, 50'000);
}
