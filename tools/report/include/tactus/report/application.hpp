// A whole `main` for an application: flags, a progress bar, Ctrl-C, results and an exit status.
#pragma once

#include <functional>
#include <string>
#include <tactus/report/study.hpp>
#include <vector>

namespace tactus::report {

/// One of an application's own, which takes a value.
struct Flag {
  /// As "--rate".
  std::string name;
  std::string description;
  /// Is called before any model is built. What it throws is a mistake on the command line.
  std::function<void(const std::string&)> read;
};

/// What the command line starts from.
struct Application {
  Options options{};
  Time until = infinity;
  /// For --help.
  std::string description{};
  std::vector<Flag> flags{};
};

/// Runs the model once, or as the command `profile`, `analyze` or `replicate` asks. It prints the
/// results, catches what is thrown, and returns the program's exit status. While a model runs,
/// SIGINT, SIGTERM and SIGHUP stop it, if the application's own threads have them blocked.
[[nodiscard]] int run_main(int argc, const char* const* argv, const Builder& build,
                           const Application& application = {});

}  // namespace tactus::report
