// Runs another program, and reads figures from what it prints.
#pragma once

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace tactus::bench {

using Command = std::vector<std::string>;

struct Finished {
  std::string program;
  std::string printed;
  double seconds = 0;
  double peak_mib = 0;
  double cpu_seconds = 0;  // Its own and the kernel's.

  /// What follows the first `label`.
  [[nodiscard]] std::string after(const std::string& label) const {
    const std::size_t at = printed.find(label);
    if (at == std::string::npos) throw std::runtime_error{program + " did not print " + label};
    return printed.substr(at + label.size());
  }
  [[nodiscard]] double number_after(const std::string& label) const {
    return std::stod(after(label));
  }
  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(printed); }
};

/// A Linux guest hands free memory back to its host after two seconds, and fresh memory is then
/// slow, above all a huge page. A run that was repeated at once would hide what a user waits for.
inline constexpr std::chrono::seconds rest_before_a_run{3};

/// Rests first. If there is an `enough`, the program is ended once it has printed a whole line with
/// that in it.
inline Finished run(Command command, const std::string& enough = {}) {
  std::this_thread::sleep_for(rest_before_a_run);
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  std::array<int, 2> ends{};
  const auto began = std::chrono::steady_clock::now();
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw std::runtime_error{"cannot start " + command.front()};
  if (child == 0) {
    dup2(ends[1], STDOUT_FILENO);
    execvp(argv[0], argv.data());
    _exit(1);
  }

  close(ends[1]);
  Finished finished{command.front(), {}};
  std::string& printed = finished.printed;
  std::array<char, 4096> block{};
  for (ssize_t got = 0; (got = read(ends[0], block.data(), block.size())) > 0;) {
    printed.append(block.data(), static_cast<std::size_t>(got));
    if (!enough.empty() && printed.find('\n', printed.find(enough)) != std::string::npos)
      kill(child, SIGKILL);
  }
  close(ends[0]);
  rusage usage{};
  wait4(child, nullptr, 0, &usage);
  finished.seconds =
      std::chrono::duration<double>{std::chrono::steady_clock::now() - began}.count();
  if (printed.empty()) throw std::runtime_error{command.front() + " did not run"};
  finished.peak_mib = static_cast<double>(usage.ru_maxrss) / 1024;  // NOLINT(*-union-access)
  for (const timeval& time : {usage.ru_utime, usage.ru_stime})
    finished.cpu_seconds +=
        static_cast<double>(time.tv_sec) + (1e-6 * static_cast<double>(time.tv_usec));
  return finished;
}

inline Finished run_tactus(Command arguments, unsigned workers,
                           const std::string& program = TACTUS_PROGRAM) {
  arguments.insert(arguments.begin(), program);
  arguments.insert(arguments.end(), {"--json", "--workers", std::to_string(workers)});
  return run(std::move(arguments));
}

/// The built-in mesh at some size and load, for so many cycles from empty.
struct Mesh {
  int k;
  double rate;
  int cycles;
  /// For a network of another topology.
  Command more{};

  [[nodiscard]] Command settings() const {
    Command settings{BASE_CONFIG, "k=" + std::to_string(k),
                     "injection_rate=" + std::to_string(rate)};
    settings.insert(settings.end(), more.begin(), more.end());
    return settings;
  }
  [[nodiscard]] Finished run_on(unsigned workers, const Command& flags = {}) const {
    Command arguments = settings();
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    arguments.insert(arguments.begin(), {"noc", "--cycles", std::to_string(cycles)});
    return run_tactus(std::move(arguments), workers);
  }
};

}  // namespace tactus::bench
