// How many cache lines cross between workers in a round, which is one lookahead of model time, and
// the speed on more cores than are here that follows from it. Prints Markdown.
#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <iostream>
#include <tactus/noc/simulation.hpp>
#include <tactus/synthetic/phold.hpp>
#include <tactus/tactus.hpp>

#include "coherence.hpp"
#include "hand_off.hpp"
#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;  // NOLINT(*-using-namespace)

constexpr std::array worker_counts{4U, 16U, 64U, 256U};
constexpr int counted_rounds = 30;
constexpr int timings = 5;
constexpr int phold_models = 32768;

/// Each is a mean over the workers.
struct Sharing {
  double moves_a_round;
  double shared_lines;
  /// Of all transitions.
  double busiest_share;
};

/// `run(rounds)` goes on for so many, and returns the report so far.
template <class Run>
Sharing count_lines(const Options& options, int warm_up, Run run) {
  bench::Coherence coherence;
  bench::watch_workers(coherence, options.mode == Mode::logical);
  run(warm_up);
  coherence.reset_counts();
  const Report report = run(counted_rounds);
  const auto busiest = std::ranges::max(report.workers, {}, &WorkerReport::transitions);
  return {static_cast<double>(coherence.moves()) / options.workers / counted_rounds,
          static_cast<double>(coherence.shared_lines()) / options.workers,
          static_cast<double>(busiest.transitions) / static_cast<double>(report.transitions)};
}

/// Has an event in each period, and could send but never does.
class Ticker final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  explicit Ticker(Duration period) : period_{period} {}

 private:
  Next start() override { return after(period_); }
  Next internal() override { return after(period_); }

  Duration period_;
};

/// One ticker on each worker, coupled to all others or to four as in a torus.
Sharing count_without_messages(const Options& options, bool all_to_all, Duration period) {
  Coupled top{"top"};
  const unsigned workers = options.workers;
  std::vector<const Ticker*> tickers;
  for (unsigned worker = 0; worker < workers; ++worker) {
    auto& ticker = top.add<Ticker>(std::to_string(worker), period);
    ticker.place_on(worker);
    tickers.push_back(&ticker);
  }
  const auto side = static_cast<unsigned>(std::lround(std::sqrt(workers)));
  for (unsigned from = 0; from < workers; ++from) {
    for (unsigned step = 1; step < workers; ++step) {
      const unsigned distance = std::min(step, workers - step);
      if (all_to_all || distance == 1 || distance == side)
        top.connect(tickers[from]->out, tickers[(from + step) % workers]->in, 1us);
    }
  }
  Runtime runtime{top, options};
  return count_lines(options, 5, [&](int rounds) { return runtime.run_for(period * rounds); });
}

void print_without_messages(const char* name, Mode mode, bool all_to_all, Duration period) {
  fmt::print("| {} |", name);
  for (const unsigned workers : worker_counts) {
    // Where each worker scans all links, counting that would take hours.
    if (mode == Mode::predict && workers > 64) {
      fmt::print(" |");
      continue;
    }
    const Sharing sharing =
        count_without_messages({.mode = mode, .workers = workers}, all_to_all, period);
    fmt::print(" {:.1f} of {:.0f} |", sharing.moves_a_round, sharing.shared_lines);
  }
  fmt::print("\n");
}

/// Half a round trip between the first two CPUs.
double line_ns() {
  constexpr int trips = 200'000;
  const Host host = describe_host();
  alignas(128) std::atomic<int> turn = 0;
  const auto player = [&turn](int first) {
    return [&turn, first] {
      for (int mine = first; mine < 2 * trips; mine += 2) {
        while (turn != mine) {
        }
        turn = mine + 1;
      }
    };
  };
  const Duration began = bench::clock_now();
  const std::jthread other = bench::thread_on(host.cpus.at(1), player(1));
  bench::thread_on(host.cpus.at(0), player(0)).join();
  return static_cast<double>((bench::clock_now() - began).count()) / (2 * trips);
}

struct Study {
  std::string name;
  /// On one worker of the program, which is not instrumented.
  std::function<double()> round_ns;
  std::function<Sharing(const Options&)> count;
};

Study phold_study() {
  const auto round_ns = [] {
    const bench::Finished run = bench::run_tactus(
        {"example", "phold", "--models", std::to_string(phold_models), "--until", "1ms"}, 1);
    return 1e6 * run.json().at("run_seconds").get<double>();
  };
  const auto count = [](const Options& options) {
    synthetic::Phold phold{{.models = phold_models}};
    Runtime runtime{phold, options};
    return count_lines(options, 60, [&](int rounds) { return runtime.run_for(1us * rounds); });
  };
  return {"PHOLD, 32,768 models", round_ns, count};
}

Study mesh_study(int k) {
  const bench::Mesh mesh{k, 1.6 / k, 4 * k};
  const auto round_ns = [mesh] {
    const bench::Finished run = mesh.run_on(1, {"--kernel", "scalar"});
    return 1e9 * run.json().at("run_seconds").get<double>() / mesh.cycles;
  };
  const auto count = [mesh](const Options& options) {
    noc::Config config = noc::built_in_mesh();
    config.k = {mesh.k};
    config.injection_rate = mesh.rate;
    noc::Simulation simulation{config, options, {.kernel = noc::Kernel::scalar}};
    return count_lines(options, mesh.cycles,
                       [&](int cycles) { return simulation.run_cycles(cycles).report; });
  };
  return {fmt::format("A {0} x {0} mesh, scalar kernel", k), round_ns, count};
}

/// The busiest worker's share of the work, plus a mean worker's lines one after another, plus the
/// way up and down a reduction tree.
void print_projection(const Study& study, double ns_a_line) {
  bench::Samples alone;
  for (int i = 0; i < timings; ++i) alone.add(study.round_ns() / 1e3);
  fmt::print("| {} | {} |", study.name, alone.text(0));
  for (const unsigned workers : worker_counts) {
    const Sharing sharing = study.count({.workers = workers});
    const double lines = sharing.moves_a_round + std::log2(workers);
    const double round_us = (alone.median() * sharing.busiest_share) + (lines * ns_a_line / 1e3);
    fmt::print(" {:.0f} lines, {:.1f} times |", sharing.moves_a_round, alone.median() / round_us);
  }
  fmt::print("\n");
}

}  // namespace

int main() try {
  bench::Samples line;
  for (int i = 0; i < timings; ++i) line.add(line_ns());
  fmt::print("A line takes {} ns from one core to the other.\n\n", line.text(0));

  fmt::print(
      "| Lines moved a round, of those shared | 4 workers | 16 | 64 | 256 "
      "|\n|---|---|---|---|---|\n");
  print_without_messages("All to all", Mode::logical, true, 1us);
  print_without_messages("A torus", Mode::logical, false, 1us);
  print_without_messages("A torus, idle for ten lookaheads", Mode::logical, false, 10us);
  print_without_messages("All to all, in real time", Mode::predict, true, 1us);
  print_without_messages("A torus, in real time", Mode::predict, false, 1us);

  fmt::print(
      "\n| Projected | us a round on one worker | 4 cores | 16 | 64 | 256 "
      "|\n|---|---|---|---|---|---|\n");
  for (const Study& study : {phold_study(), mesh_study(64), mesh_study(128)})
    print_projection(study, line.median());
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
