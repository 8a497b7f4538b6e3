// Sets Tactus beside its peers, in turns, and prints a Markdown table. Each ratio is taken within a
// round, so that the host's moods cancel out.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iostream>

#include "hand_off.hpp"
#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus::bench;  // NOLINT(*-using-namespace)

struct Settings {
  std::string booksim;
  std::string cnsim;
  std::string xdevs;
  std::string cadmium;
  std::string ross;
  std::string baseline;
  int rounds = 5;
};

constexpr const char* baseline_name = "The baseline, 1 worker";

/// Gives a cost, so that less is better.
using Measure = std::function<double()>;

struct Peer {
  std::string name;
  std::string program;  // It is left out if there is none.
  Measure measure;
};

struct Work {
  std::string name;
  int decimals;
  std::vector<Peer> peers;
  std::vector<Measure> own;  // On one worker, and on two.
};

void compare(Work work, int rounds) {
  std::erase_if(work.peers, [](const Peer& peer) { return peer.program.empty(); });
  struct Row {
    Samples cost;
    std::array<Samples, 2> ratios;
  };
  std::vector<Row> rows(work.peers.size());
  std::array<Samples, 2> own;
  Samples speed_up;
  for (int round = 0; round < rounds; ++round) {
    std::vector<double> ours;
    for (const Measure& measure : work.own) {
      ours.push_back(measure());
      own.at(ours.size() - 1).add(ours.back());
    }
    speed_up.add(ours.front() / ours.back());
    for (std::size_t peer = 0; peer < rows.size(); ++peer) {
      const double cost = work.peers[peer].measure();
      rows[peer].cost.add(cost);
      for (std::size_t i = 0; i < ours.size(); ++i) rows[peer].ratios.at(i).add(cost / ours[i]);
    }
  }

  const bool has_two = work.own.size() == 2;
  fmt::print("| {} | Tactus{} | {} | | {} |\n", work.name, has_two ? ", 1 worker" : "",
             own[0].text(work.decimals), has_two ? speed_up.text(2) : "");
  if (has_two) fmt::print("| | Tactus, 2 workers | {} | | |\n", own[1].text(work.decimals));
  for (std::size_t peer = 0; peer < rows.size(); ++peer) {
    fmt::print("| | {} | {} | {} | {} |\n", work.peers[peer].name,
               rows[peer].cost.text(work.decimals), rows[peer].ratios[0].text(1),
               has_two ? rows[peer].ratios[1].text(1) : "");
  }
  std::cout.flush();
}

std::vector<Measure> on_one_and_two(const std::function<Finished(unsigned)>& run_on, double scale) {
  const auto on = [&](unsigned workers) -> Measure {
    return [=] { return scale * run_on(workers).json().at("run_seconds").get<double>(); };
  };
  return {on(1), on(2)};
}

double booksim_seconds(const std::string& program, const Mesh& mesh) {
  // A threshold of zero makes BookSim stop after one period, so both run the same cycles.
  Command command = mesh.settings();
  command.insert(command.begin(), program);
  command.insert(command.end(),
                 {"latency_thres=0.0", fmt::format("sample_period={}", mesh.cycles)});
  const Finished finished = run(command);
  if (finished.printed.find("Warmed up") != std::string::npos)
    throw std::runtime_error{"BookSim ran past its first period"};
  return finished.number_after("Total run time");
}

/// CNSim climbs through the rates by a step, so its first rate is that step.
double cnsim_seconds(const std::string& program, const Mesh& mesh, int threads) {
  const auto file = std::filesystem::temp_directory_path() / fmt::format("cnsim_{}.ini", getpid());
  std::ofstream{file} << fmt::format(
      "[Network]\ntopology = SingleChipMesh\nscale = {}\nbuffer_size = 8\nvc_number = 4\n"
      "[Workload]\ntraffic = uniform\npacket_length = 4\n"
      "[Simulation]\ninjection_increment = {}\nsimulation_time = {}\nthreads = {}\n"
      "[Files]\noutput_file = /dev/null\nlog_file = /dev/null\n",
      mesh.k, mesh.rate, mesh.cycles, threads);
  const Finished finished = run({program, file.string()}, "Time elapsed:");
  std::filesystem::remove(file);
  return finished.number_after("Time elapsed:");
}

Work mesh_work(const Settings& peers, const Mesh& mesh) {
  const double scale = 1e6 / mesh.cycles;
  const auto cnsim = [=] {
    return scale *
           std::min(cnsim_seconds(peers.cnsim, mesh, 1), cnsim_seconds(peers.cnsim, mesh, 2));
  };
  return {
      fmt::format("{0} x {0} mesh at {1}, us a cycle", mesh.k, mesh.rate),
      mesh.k < 32 ? 1 : 0,
      {{"BookSim 2", peers.booksim, [=] { return scale * booksim_seconds(peers.booksim, mesh); }},
       {"CNSim, best of 1 and 2 threads", peers.cnsim, cnsim}},
      on_one_and_two([mesh](unsigned workers) { return mesh.run_on(workers); }, scale)};
}

Work network_work(const Settings& peers, const std::string& name, const Mesh& network) {
  const double scale = 1e6 / network.cycles;
  return {fmt::format("{} at {}, us a cycle", name, network.rate),
          0,
          {{"BookSim 2", peers.booksim,
            [=] { return scale * booksim_seconds(peers.booksim, network); }}},
          on_one_and_two([network](unsigned workers) { return network.run_on(workers); }, scale)};
}

struct Stone {
  std::string type;
  std::string size;

  [[nodiscard]] Finished run_in(const std::string& peer) const {
    return run({peer, type, size, size});
  }
  [[nodiscard]] Finished run_on(unsigned workers,
                                const std::string& program = TACTUS_PROGRAM) const {
    return run_tactus({"example", "devstone", "--type", type, "--width", size, "--depth", size},
                      workers, program);
  }
  [[nodiscard]] std::string name(std::string_view what) const {
    return fmt::format("DEVStone {0} {1} x {1}, {2}", type, size, what);
  }
};

Work simulation_work(const Settings& peers, const Stone& stone) {
  const std::string label = "Simulation time:";
  const auto xdevs = [=] {
    const std::string text = stone.run_in(peers.xdevs).after(label);
    std::size_t digits = 0;
    const double number = std::stod(text, &digits);
    return text.substr(digits).starts_with("ms") ? number : 1e3 * number;
  };
  return {stone.name("ms"),
          0,
          {{"xDEVS", peers.xdevs, xdevs},
           {"Cadmium 2", peers.cadmium,
            [=] { return 1e3 * stone.run_in(peers.cadmium).number_after(label); }}},
          on_one_and_two([stone](unsigned workers) { return stone.run_on(workers); }, 1e3)};
}

Work process_work(const Settings& peers, std::string_view unit, double Finished::* cost,
                  double scale) {
  const Stone stone{"LI", "400"};
  return {stone.name(fmt::format("whole process, {}", unit)),
          0,
          {{"xDEVS", peers.xdevs, [=] { return scale * (stone.run_in(peers.xdevs).*cost); }},
           {baseline_name, peers.baseline,
            [=] { return scale * (stone.run_on(1, peers.baseline).*cost); }}},
          {[=] { return scale * (stone.run_on(1).*cost); }}};
}

Finished run_phold(unsigned workers, const std::string& program = TACTUS_PROGRAM) {
  return run_tactus({"example", "phold", "--until", "5ms"}, workers, program);
}

Work phold_work(const Settings& peers) {
  const auto baseline = [=] {
    return 1e3 * run_phold(1, peers.baseline).json().at("run_seconds").get<double>();
  };
  const auto systemc = [] {
    return 1e3 * run({"env", "SYSTEMC_DISABLE_COPYRIGHT_MESSAGE=1", SYSTEMC_PROGRAM})
                     .number_after("seconds");
  };
  return {"PHOLD, 10,000 models for 5 ms, ms",
          0,
          {{"SystemC", SYSTEMC_PROGRAM, systemc}, {baseline_name, peers.baseline, baseline}},
          on_one_and_two([](unsigned workers) { return run_phold(workers); }, 1e3)};
}

/// An event here is a hop from one model to the next. ROSS handles that in one call, which sends
/// for a later time. Tactus takes an output and two transitions, since a DEVS model holds the event
/// until it leaves, and all three count. ROSS draws each receiver from all the models, and Tactus
/// from a model's eight peers.
Work phold_event_work(const Settings& peers) {
  const auto tactus_on = [](unsigned workers) -> Measure {
    return [workers] {
      const nlohmann::json json = run_phold(workers).json();
      return 1e9 * json.at("run_seconds").get<double>() /
             json.at("phold").at("events").get<double>();
    };
  };
  // Its unit of time is our microsecond, and its mean includes the lookahead.
  const auto ross = [=] {
    // It leaves files where it is run.
    const auto folder = std::filesystem::temp_directory_path() / fmt::format("ross_{}", getpid());
    std::filesystem::create_directory(folder);
    const Finished finished =
        run({"env", "-C", folder, std::filesystem::absolute(peers.ross), "--synch=1", "--nlp=10000",
             "--start-events=1", "--remote=1", "--lookahead=1", "--mean=11", "--end=5000"});
    std::filesystem::remove_all(folder);
    return 1e9 * finished.number_after("Running Time =") /
           finished.number_after("Net Events Processed");
  };
  return {"PHOLD, 10,000 models, ns an event",
          0,
          {{"ROSS, sequential", peers.ross, ross}},
          {tactus_on(1), tactus_on(2)}};
}

Work message_work() {
  const auto median = [](const tactus::Histogram& latency) {
    return 1e9 * latency.quantile(0.5).seconds();
  };
  return {"A real-time message between cores, ns",
          0,
          {{"A bare moodycamel hand-off", "this",
            [=] { return median(bare_hand_off(tactus::describe_host())); }}},
          {[=] { return median(tactus::measure_host().core_to_core); }}};
}

}  // namespace

int main(int argc, char** argv) try {
  Settings peers;
  CLI::App app{"Compares Tactus with SystemC, and with each peer whose program is given."};
  app.add_option("--booksim", peers.booksim, "BookSim 2's booksim")->check(CLI::ExistingFile);
  app.add_option("--cnsim", peers.cnsim, "CNSim's ChipletNetworkSim")->check(CLI::ExistingFile);
  app.add_option("--xdevs", peers.xdevs, "The devstone example of xdevs.rs")
      ->check(CLI::ExistingFile);
  app.add_option("--cadmium", peers.cadmium, "The devstone example of Cadmium 2")
      ->check(CLI::ExistingFile);
  app.add_option("--ross", peers.ross, "The phold model of ROSS")->check(CLI::ExistingFile);
  app.add_option("--baseline", peers.baseline, "Another build's tactus, for PHOLD and for LI")
      ->check(CLI::ExistingFile);
  app.add_option("--rounds", peers.rounds, "Runs of each")->check(CLI::PositiveNumber);
  std::string only;
  app.add_option("--only", only, "Only the work whose name has this in it");
  CLI11_PARSE(app, argc, argv);
  if (tactus::describe_host().cpus.size() < 2) throw std::runtime_error{"this needs two CPUs"};

  fmt::print(
      "| Work | Program | Cost | Over Tactus on 1 | Over Tactus on 2 |\n|---|---|---|---|---|\n");
  for (const Work& work :
       {mesh_work(peers, {8, 0.2, 20'000}), mesh_work(peers, {32, 0.05, 2000}),
        mesh_work(peers, {64, 0.025, 1000}),
        network_work(peers, "Dragonfly of 1,056 nodes",
                     {4,
                      0.2,
                      1000,
                      {"topology=dragonflynew", "n=1", "routing_function=min", "num_vcs=2",
                       "vc_buf_size=256"}}),
        network_work(peers, "Fat tree of 1,024 nodes",
                     {4, 0.2, 1000, {"topology=fattree", "n=5", "routing_function=nca"}}),
        simulation_work(peers, {"HI", "200"}), simulation_work(peers, {"HO", "200"}),
        simulation_work(peers, {"HOmod", "30"}), process_work(peers, "ms", &Finished::seconds, 1e3),
        process_work(peers, "MiB", &Finished::peak_mib, 1), phold_work(peers),
        phold_event_work(peers), message_work()}) {
    if (work.name.find(only) != std::string::npos) compare(work, peers.rounds);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
