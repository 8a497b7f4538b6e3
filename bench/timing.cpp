// How late releases are, and how wide the confluent window must be. Prints Markdown, and draws the
// second as an SVG file if given its name.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <fstream>
#include <iostream>
#include <thread>

#include "examples/gpt.hpp"
#include "samples.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;  // NOLINT(*-using-namespace)
using bench::Samples;

constexpr int rounds = 5;
constexpr Duration trial = 1s;
constexpr Duration period = 500us;

double microseconds(Duration span) { return span.seconds() * 1e6; }

Histogram plain_loop() {
  Histogram lateness;
  lateness.reserve();
  auto due = std::chrono::steady_clock::now();
  for (std::int64_t left = trial / period; left > 0; --left) {
    due += period.chrono();
    std::this_thread::sleep_until(due);
    lateness.record(std::chrono::steady_clock::now() - due);
  }
  return lateness;
}

Histogram periodic_model(Wait wait) {
  Coupled top{"top"};
  top.add<examples::Generator>("generator", period);
  return Runtime{top, {.mode = Mode::realtime, .wait = wait}}.run_for(trial).lateness;
}

void print_lateness() {
  constexpr std::array names{"A plain `sleep_until` loop", "`hybrid`", "`spin`", "`sleep`"};
  std::array<Samples, names.size()> medians;
  std::array<Samples, names.size()> tails;
  for (int round = 0; round < rounds; ++round) {
    const std::array runs{plain_loop(), periodic_model(Wait::hybrid), periodic_model(Wait::spin),
                          periodic_model(Wait::sleep)};
    for (std::size_t i = 0; i < runs.size(); ++i) {
      medians.at(i).add(microseconds(runs.at(i).quantile(0.5)));
      tails.at(i).add(microseconds(runs.at(i).quantile(0.99)));
    }
  }
  fmt::print(
      "| Waiting | Median lateness, us | 99th percentile, us | Plain loop's median over it "
      "|\n|---|---|---|---|\n");
  for (std::size_t i = 0; i < names.size(); ++i) {
    fmt::print("| {} | {} | {} | {:.1f} |\n", names.at(i), medians.at(i).text(2),
               tails.at(i).text(0), medians[0].median() / medians.at(i).median());
  }
}

/// In percent of the instants at which the generators send.
double complete_bags(Duration window) {
  constexpr unsigned generators = 20;
  examples::Gpt model{{.generators = generators}};
  Runtime{model, {.mode = Mode::realtime, .workers = 2, .window = window}}.run_for(trial);
  return 100.0 * generators * static_cast<double>(model.score().complete_bags) /
         static_cast<double>(model.score().generated);
}

constexpr auto windows_us = std::to_array({1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000});
using Curve = std::array<Samples, windows_us.size()>;

void draw(const Curve& curve, const char* path) {
  const auto x = [](int window) { return 70 + (140 * std::log10(window)); };
  const auto y = [](double percent) { return 260 - (2.2 * percent); };
  std::string svg =
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="620" height="310" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="620" height="310" fill="white"/>
<text x="330" y="20" font-size="14">Complete bags from 20 generators on two workers</text>
<text x="330" y="300">Confluent window, microseconds</text>
)";
  for (int percent = 0; percent <= 100; percent += 25) {
    svg += fmt::format(
        "<path d=\"M60 {0:.0f}H600\" stroke=\"#ddd\"/><text x=\"36\" y=\"{1:.0f}\">{2}%</text>\n",
        y(percent), y(percent) + 4, percent);
  }
  std::string points;
  for (std::size_t i = 0; i < curve.size(); ++i) {
    const int window = windows_us.at(i);
    points += fmt::format("{:.1f},{:.1f} ", x(window), y(curve.at(i).median()));
    svg += fmt::format(
        "<circle cx=\"{0:.1f}\" cy=\"{1:.1f}\" r=\"3\" fill=\"#1f6fb5\"/><text x=\"{0:.1f}\" "
        "y=\"278\">{2}</text>\n",
        x(window), y(curve.at(i).median()), window);
  }
  svg += fmt::format(
      "<polyline points=\"{}\" fill=\"none\" stroke=\"#1f6fb5\" stroke-width=\"2\"/>\n</svg>\n",
      points);
  if (!(std::ofstream{path} << svg << std::flush))
    throw Error{fmt::format("cannot write {}", path)};
}

Curve print_windows() {
  Curve curve;
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < curve.size(); ++i)
      curve.at(i).add(complete_bags(1us * windows_us.at(i)));
  }
  fmt::print("\n| Window, us | Complete bags, % |\n|---|---|\n");
  for (std::size_t i = 0; i < curve.size(); ++i)
    fmt::print("| {} | {} |\n", windows_us.at(i), curve.at(i).text(1));
  return curve;
}

}  // namespace

int main(int argc, char** argv) try {
  print_lateness();
  const Curve curve = print_windows();
  if (argc > 1) draw(curve, argv[1]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
