// How the scalar kernel's cost goes with a mesh's size and load, and a projection to more cores
// than are here. Prints Markdown.
#include <fmt/format.h>

#include <cmath>
#include <iostream>
#include <tactus/noc/simulation.hpp>
#include <tactus/tactus.hpp>

#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;  // NOLINT(*-using-namespace)
using bench::Mesh;
using bench::Samples;

constexpr int rounds = 5;

/// At a constant share of what a mesh can carry, so that each router is as busy.
Mesh loaded(int k, int cycles) { return {k, 1.6 / k, cycles}; }

struct Cost {
  Samples cycle_us;
  Samples hop_ns;
  double hops_a_cycle = 0;
};

/// Of a network that has been filled first.
Cost cost_of(const Mesh& mesh) {
  noc::Config config = noc::built_in_mesh();
  config.k = {mesh.k};
  config.injection_rate = mesh.rate;
  noc::Simulation simulation{config, {.workers = 1}, {.kernel = noc::Kernel::scalar}};
  Report before = simulation.run_cycles(8 * std::int64_t{mesh.k}).report;
  Cost cost;
  for (int round = 0; round < rounds; ++round) {
    const Report now = simulation.run_cycles(mesh.cycles).report;
    const double seconds = (now.run_time - before.run_time).seconds();
    // Each link that a flit crosses takes one message, and one more for the credit.
    const double hops = static_cast<double>(now.messages.delivered - before.messages.delivered) / 2;
    cost.cycle_us.add(1e6 * seconds / mesh.cycles);
    cost.hop_ns.add(1e9 * seconds / hops);
    cost.hops_a_cycle = hops / mesh.cycles;
    before = now;
  }
  return cost;
}

/// Sends so many messages of a flit's size in each cycle.
class Talker final : public Atomic {
 public:
  using Message = std::array<std::uint64_t, 3>;

  Input<Message> in{this, "in"};
  Output<Message> out{this, "out"};

  explicit Talker(int messages) : messages_{messages} {}

 private:
  Next start() override { return after(1us); }
  void output() const override {
    for (int i = 0; i < messages_; ++i) out.send({});
  }
  Next internal() override { return after(1us); }

  int messages_;
};

/// What a worker pays in each cycle, in microseconds, for a neighbour on another core. It has no
/// other work to hide the wait behind.
double exchange_us(int messages) {
  constexpr int cycles = 20'000;
  Samples cost;
  for (int round = 0; round < rounds; ++round) {
    Coupled top{"top"};
    auto& a = top.add<Talker>("a", messages);
    auto& b = top.add<Talker>("b", messages);
    top.connect(a.out, b.in, 1us);
    top.connect(b.out, a.in, 1us);
    cost.add(1e6 * Runtime{top, {.workers = 2}}.run_for(cycles * 1us).run_time.seconds() / cycles);
  }
  return cost.median();
}

/// Of all transitions, under the placement that so many workers really get.
double busiest_share(const Mesh& mesh, unsigned workers) {
  const nlohmann::json report =
      Mesh{mesh.k, mesh.rate, 8 * mesh.k}.run_on(workers, {"--kernel", "scalar"}).json();
  double most = 0;
  for (const nlohmann::json& worker : report.at("workers"))
    most = std::max(most, worker.at("transitions").get<double>());
  return most / report.at("transitions").get<double>();
}

/// The busiest worker's share of the work, plus an exchange with each of its neighbours in turn.
double projected_speed_up(const Mesh& mesh, const Cost& cost, unsigned workers) {
  // A link in the middle carries k * rate / 4 flits a cycle, and as many credits.
  const double side = workers == 2 ? mesh.k : mesh.k / std::sqrt(workers);
  const int messages = static_cast<int>(std::ceil(side * mesh.k * mesh.rate / 2));
  const double neighbours = workers == 2 ? 1 : 4;
  const double alone = cost.cycle_us.median();
  return alone / ((alone * busiest_share(mesh, workers)) + (neighbours * exchange_us(messages)));
}

}  // namespace

int main() try {
  const std::array meshes{loaded(32, 1000), loaded(64, 250), loaded(128, 60), loaded(256, 30)};
  // A child's peak starts from this process's, so these come while that is small.
  std::vector<double> mib;
  mib.reserve(meshes.size());
  const double bare_mib = loaded(2, 1).run_on(1, {"--kernel", "scalar"}).peak_mib;
  for (const Mesh& mesh : meshes)
    mib.push_back(Mesh{mesh.k, mesh.rate, 4 * mesh.k}.run_on(1, {"--kernel", "scalar"}).peak_mib -
                  bare_mib);

  fmt::print(
      "| Mesh | Rate | Flit-hops a cycle | us a cycle | ns a flit-hop | KiB a router "
      "|\n|---|---|---|---|---|---|\n");
  const auto print = [](const Mesh& mesh, const Cost& cost, const std::string& memory) {
    fmt::print("| {0} x {0} | {1:.3g} | {2:.0f} | {3} | {4} | {5} |\n", mesh.k, mesh.rate,
               cost.hops_a_cycle, cost.cycle_us.text(1), cost.hop_ns.text(0), memory);
  };
  std::vector<Cost> costs;
  for (std::size_t i = 0; i < meshes.size(); ++i) {
    const Mesh& mesh = meshes.at(i);
    print(mesh, costs.emplace_back(cost_of(mesh)),
          fmt::format("{:.1f}", 1024 * mib[i] / (mesh.k * mesh.k)));
  }
  for (const Mesh& idle : {Mesh{32, 5e-4, 20'000}, Mesh{256, 1e-6, 20'000}, Mesh{256, 1e-5, 5000}})
    print(idle, cost_of(idle), "");

  fmt::print("\nAn exchange takes {:.1f} us with one message each way, and {:.1f} us with 100.\n",
             exchange_us(1), exchange_us(100));
  fmt::print("\n| Projected speed-up | 2 cores | 8 | 32 | 64 |\n|---|---|---|---|---|\n");
  for (std::size_t i = 0; i < 3; ++i) {
    fmt::print("| {0} x {0} |", meshes.at(i).k);
    for (const unsigned workers : {2U, 8U, 32U, 64U})
      fmt::print(" {:.1f} |", projected_speed_up(meshes.at(i), costs[i], workers));
    fmt::print("\n");
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
