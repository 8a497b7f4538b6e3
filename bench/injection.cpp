// From `Inlet::send` to the transition, beside a bare moodycamel hand-off between the same two
// CPUs. Prints Markdown.
#include <fmt/format.h>

#include <array>
#include <tactus/host.hpp>
#include <tactus/tactus.hpp>

#include "hand_off.hpp"
#include "samples.hpp"

namespace {

using namespace tactus;  // NOLINT(*-using-namespace)
using bench::clock_now;
using bench::Samples;

constexpr int rounds = 9;

class Timer final : public Atomic {
 public:
  Input<Duration> in{this, "in"};
  Histogram latency;

 private:
  Next external(Duration /*elapsed*/) override {
    for (const Duration sent : in) latency.record(clock_now() - sent);
    return passive();
  }
};

Histogram injected(const Host& host, Wait wait) {
  Coupled top{"top"};
  auto& timer = top.add<Timer>("timer");
  timer.latency.reserve();
  Runtime runtime{top, {.mode = Mode::realtime, .cpus = {host.cpus[0]}, .wait = wait}};
  Inlet<Duration> inlet = runtime.inlet(timer.in);
  runtime.launch();
  bench::send_all(host.cpus[1], [&inlet](Duration sent) { inlet.send(sent); });
  inlet.close();
  runtime.wait();
  return timer.latency;
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
  const Host host = describe_host();
  if (host.cpus.size() < 2) {
    fmt::print("This needs two CPUs.\n");
    return 1;
  }
  constexpr std::array names{"A bare moodycamel hand-off", "An inlet, to a worker that spins",
                             "An inlet, to a worker that sleeps"};
  std::array<Samples, names.size()> medians;
  std::array<Samples, names.size()> ratios;
  for (int round = 0; round < rounds; ++round) {
    const std::array runs{bench::bare_hand_off(host), injected(host, Wait::spin),
                          injected(host, Wait::sleep)};
    for (std::size_t i = 0; i < runs.size(); ++i) {
      medians.at(i).add(runs.at(i).quantile(0.5).seconds() * 1e9);
      ratios.at(i).add(runs.at(i).quantile(0.5).seconds() / runs[0].quantile(0.5).seconds());
    }
  }
  fmt::print("| Path | Median latency, ns | Times the hand-off |\n|---|---|---|\n");
  for (std::size_t i = 0; i < names.size(); ++i)
    fmt::print("| {} | {} | {} |\n", names.at(i), medians.at(i).text(0), ratios.at(i).text(1));
}
