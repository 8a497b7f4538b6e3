// Writes model files of several shapes and sizes, and prints how the time of `run --mode predict`
// and of `analyze` grows with the models, as Markdown. The sizes are run in turns and each ratio is
// taken within a round, so that the host's moods cancel out.
#include <fmt/format.h>
#include <fmt/os.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <iostream>
#include <span>

#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus::bench;  // NOLINT(*-using-namespace)

/// With these, `analyze` can still follow the period of 100,000 models.
constexpr std::array periods_ms{10, 20, 40};
/// One in so many tasks or pipelines is optional.
constexpr int optional_every = 4;

struct Shape {
  std::string name;
  int stages;  // Of each pipeline, with the periodic task that starts it.
  unsigned workers;
  double load;  // On each worker, with the optional work.
};

/// The costs shrink as the models grow in number, so the load and each model's jobs stay the same.
void write_model_file(const std::string& path, const Shape& shape, int models) {
  auto file = fmt::output_file(path);
  for (int model = 0; model < models; ++model) {
    const int pipeline = model / shape.stages;
    const int period = periods_ms.at(static_cast<std::size_t>(pipeline) % periods_ms.size());
    const bool is_source = model % shape.stages == 0;
    file.print("[models.m{}]\ninitial = '{}'\n", model, is_source ? "run" : "idle");
    if (!is_source) file.print("[models.m{}.states.idle]\non = {{ in = 'run' }}\n", model);
    file.print(
        "[models.m{}.states.run]\nafter = '{}ms'\ndeadline = '{}ms'\nwcet = '{:.0f}ns'\n"
        "optional = {}\nemit = {{ out = 'x' }}\nnext = '{}'\n",
        model, is_source ? period : 0, is_source ? 2 * period : period,
        1e6 * period * shape.load * shape.workers / models, pipeline % optional_every == 0,
        is_source ? "run" : "idle");
    if (!is_source)
      file.print("[[couplings]]\nfrom = 'm{}.out'\nto = 'm{}.in'\n", model - 1, model);
  }
}

struct Plan {
  std::string program = TACTUS_PROGRAM;
  std::vector<int> sizes;
  int rounds = 5;
  bool json = false;
};

std::string file_for(int models) {
  return std::filesystem::temp_directory_path() /
         fmt::format("growth_{}_{}.toml", getpid(), models);
}

void measure(const Plan& plan, const Shape& shape, const Command& command) {
  std::vector<Samples> times(plan.sizes.size());
  std::vector<Samples> ratios(plan.sizes.size());
  for (int round = 0; round < plan.rounds; ++round) {
    double before = 0;
    for (std::size_t i = 0; i < plan.sizes.size(); ++i) {
      Command line{plan.program};
      line.insert(line.end(), command.begin(), command.end());
      line.insert(line.end(),
                  {file_for(plan.sizes[i]), "--workers", std::to_string(shape.workers)});
      if (plan.json) line.emplace_back("--json");
      const double ms = 1e3 * run(line).cpu_seconds;
      times[i].add(ms);
      if (i > 0) ratios[i].add(ms / before);
      before = ms;
    }
  }
  fmt::print("| {} | `{}` |", shape.name, command.front());
  for (const Samples& time : times) fmt::print(" {} |", time.text(0));
  for (const Samples& ratio : std::span{ratios}.subspan(1)) fmt::print(" {} |", ratio.text(1));
  std::cout << '\n' << std::flush;
}

void print_heading(const std::vector<int>& sizes) {
  fmt::print("| Models | Command |");
  for (const int size : sizes) fmt::print(" {}, ms |", fmt::group_digits(size));
  for (std::size_t i = 1; i < sizes.size(); ++i)
    fmt::print(" {} over {} |", fmt::group_digits(sizes[i]), fmt::group_digits(sizes[i - 1]));
  fmt::print("\n|");
  for (std::size_t column = 0; column < (2 * sizes.size()) + 1; ++column) fmt::print("---|");
  fmt::print("\n");
}

}  // namespace

int main(int argc, char** argv) try {
  Plan plan;
  int most = 100'000;
  std::string only;
  CLI::App app{"Measures how the CPU time of a whole process grows with the models in its file."};
  app.add_option("--program", plan.program, "Another build's tactus")->check(CLI::ExistingFile);
  app.add_option("--most", most, "The most models")->check(CLI::Range(10'000, 1'000'000));
  app.add_option("--rounds", plan.rounds, "Runs of each")->check(CLI::PositiveNumber);
  app.add_option("--only", only, "Only the shapes whose names have this in them");
  app.add_flag("--json", plan.json, "Have the commands print every model, as JSON");
  CLI11_PARSE(app, argc, argv);
  for (int size = 1000; size <= most; size *= 10) plan.sizes.push_back(size);

  print_heading(plan.sizes);
  for (const Shape& shape : {Shape{"Tasks, 1 worker, half load", 1, 1, 0.5},
                             Shape{"Tasks, 4 workers, overload", 1, 4, 1.2},
                             Shape{"Pipelines, 1 worker, overload", 4, 1, 1.2},
                             Shape{"Pipelines, 4 workers, half load", 4, 4, 0.5}}) {
    if (shape.name.find(only) == std::string::npos) continue;
    for (const int size : plan.sizes) write_model_file(file_for(size), shape, size);
    measure(plan, shape, {"run", "--mode", "predict", "--until", "200ms"});
    measure(plan, shape, {"analyze"});
    for (const int size : plan.sizes) std::filesystem::remove(file_for(size));
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
