// Sets Tactus beside a BookSim 2 binary, in turns, and prints a Markdown table.
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <iostream>
#include <nlohmann/json.hpp>
#include <span>
#include <stdexcept>

#include "samples.hpp"

namespace {

using tactus::bench::Samples;

constexpr int rounds = 5;

struct Work {
  int k;
  double rate;
  int cycles;
};

struct Finished {
  std::string printed;
  double peak_mib = 0;
};

Finished run(std::vector<std::string> command) {
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw std::runtime_error{"cannot start " + command.front()};
  if (child == 0) {
    dup2(ends[1], STDOUT_FILENO);
    execvp(argv[0], argv.data());
    _exit(1);
  }

  close(ends[1]);
  Finished finished;
  std::array<char, 4096> block{};
  for (ssize_t got = 0; (got = read(ends[0], block.data(), block.size())) > 0;) {
    finished.printed.append(block.data(), static_cast<std::size_t>(got));
  }
  close(ends[0]);
  rusage usage{};
  wait4(child, nullptr, 0, &usage);
  if (finished.printed.empty()) throw std::runtime_error{command.front() + " did not run"};
  finished.peak_mib = static_cast<double>(usage.ru_maxrss) / 1024;  // NOLINT(*-union-access)
  return finished;
}

double number_after(const std::string& printed, const std::string& label) {
  const std::size_t at = printed.rfind(label);
  if (at == std::string::npos) throw std::runtime_error{"BookSim did not print \"" + label + '"'};
  return std::stod(printed.substr(at + label.size()));
}

void compare(const std::string& booksim, const Work& work) {
  const std::string k = fmt::format("k={}", work.k);
  const std::string rate = fmt::format("injection_rate={}", work.rate);
  Samples peer;
  std::array<Samples, 2> own;
  double peer_mib = 0;
  double own_mib = 0;
  for (int round = 0; round < rounds; ++round) {
    // A threshold of zero makes BookSim stop after one period, so both run the same cycles.
    const Finished theirs = run({booksim, BASE_CONFIG, k, rate, "latency_thres=0.0",
                                 fmt::format("sample_period={}", work.cycles)});
    if (theirs.printed.find("Warmed up") != std::string::npos)
      throw std::runtime_error{"BookSim ran past its first period"};
    peer.add(work.cycles / number_after(theirs.printed, "Total run time"));
    peer_mib = theirs.peak_mib;
    for (std::size_t workers = 1; workers <= own.size(); ++workers) {
      const Finished ours = run({TACTUS_PROGRAM, "noc", BASE_CONFIG, k, rate, "--json", "--workers",
                                 std::to_string(workers), "--cycles", std::to_string(work.cycles)});
      own.at(workers - 1)
          .add(work.cycles / nlohmann::json::parse(ours.printed).at("run_seconds").get<double>());
      own_mib = ours.peak_mib;
    }
  }
  std::cout << fmt::format(
                   "| {0} x {0}, {1} | {2} | {3} | {4} | {5:.0f} | {6:.2f} | {7:.0f} / {8:.0f} |",
                   work.k, work.rate, peer.text(0), own[0].text(0), own[1].text(0),
                   own[1].median() / peer.median(), own[1].median() / own[0].median(), peer_mib,
                   own_mib)
            << '\n'
            << std::flush;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::span arguments{argv, static_cast<std::size_t>(argc)};
  if (arguments.size() != 2) throw std::runtime_error{"usage: bench_booksim PATH_TO_BOOKSIM"};
  std::cout << "| Mesh, rate | BookSim 2 | 1 worker | 2 workers | 2 over BookSim | 2 over 1 | MiB, "
               "BookSim / Tactus |\n"
               "|---|---|---|---|---|---|---|\n";
  for (const Work& work : {Work{8, 0.2, 20'000}, Work{32, 0.05, 2000}, Work{64, 0.025, 1000}}) {
    compare(arguments[1], work);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
