// Traces, read by the rules of Perfetto's importer.
#include <fmt/format.h>

#include <map>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

/// What the importer makes of a trace.
class Imported {
 public:
  explicit Imported(const nlohmann::json& trace) {
    std::vector<const nlohmann::json*> events;
    for (const auto& event : trace["traceEvents"]) {
      if (event["ph"] != "M") events.push_back(&event);
    }
    std::ranges::stable_sort(events, {}, [](const nlohmann::json* event) {
      return std::pair{ns(*event, "ts"), -ns(*event, "dur")};
    });
    for (const nlohmann::json* event : events) {
      if ((*event)["ph"] == "X") {
        begin_slice(*event);
      } else {
        bind_arrow(*event);
      }
    }
  }

  /// Slices that it nests or drops, and arrows that it drops.
  int faults = 0;
  /// The slices that each joins.
  std::vector<std::pair<const nlohmann::json*, const nlohmann::json*>> arrows;

 private:
  static std::int64_t ns(const nlohmann::json& event, const char* key) {
    return static_cast<std::int64_t>(event.value(key, 0.0) * 1000.0);
  }

  void begin_slice(const nlohmann::json& slice) {
    const nlohmann::json* const last = std::exchange(open_[slice["tid"]], &slice);
    if (last == nullptr) return;
    faults +=
        ns(*last, "ts") + std::max<std::int64_t>(ns(*last, "dur"), 1) > ns(slice, "ts") ? 1 : 0;
  }

  void bind_arrow(const nlohmann::json& end) {
    const nlohmann::json* const slice = open_[end["tid"]];
    if (end["ph"] == "s") {
      tails_[end["id"]] = slice;
    } else if (tails_[end["id"]] == nullptr || slice == nullptr) {
      ++faults;
    } else {
      arrows.emplace_back(tails_[end["id"]], slice);
    }
  }

  std::map<int, const nlohmann::json*> open_;
  std::map<int, const nlohmann::json*> tails_;
};

class Traces : public testing::TestWithParam<std::string> {};

/// Returns the trace.
nlohmann::json check_trace(const std::string& arguments, const std::string& before = "") {
  const Scratch files;
  const nlohmann::json report =
      tactus(fmt::format("{} --json --trace {}", arguments, files.path("t.json").string()), before)
          .json();
  auto trace = nlohmann::json::parse(contents(files.path("t.json")));
  const Imported imported{trace};
  EXPECT_EQ(imported.faults, 0);
  EXPECT_EQ(imported.arrows.size(), report["messages"]["delivered"]);
  EXPECT_TRUE(std::ranges::all_of(imported.arrows, [](const auto& arrow) {
    return (*arrow.first)["cat"] == "output" && (*arrow.second)["cat"] == "input";
  }));
  return trace;
}

TEST_P(Traces, KeepEverySliceAndLeadAnArrowFromAnOutputToEachInput) { check_trace(GetParam()); }

TEST(ClusterTrace, IsMergedWithArrowsFromRankToRank) {
  if (tactus("example gpt --mode logical --cluster").status != 0) GTEST_SKIP() << "there is no MPI";
  for (const std::string mode : {"logical", "realtime"}) {
    const nlohmann::json trace = check_trace(
        "example phold --models 32 --until 20us --cluster --patience inf --mode " + mode,
        "timeout 200 mpirun -n 2");
    EXPECT_THAT(trace.dump(), HasSubstr("rank 1"));
  }
}

INSTANTIATE_TEST_SUITE_P(Runs, Traces,
                         testing::Values("example gpt --mode logical --workers 2 --until 100ms",
                                         "example gpt --mode predict --workers 2 --until 100ms",
                                         "example phold --models 32 --until 20us --workers 2",
                                         "noc k=24 injection_rate=0.01 --cycles 8",
                                         "noc k=3 --cycles 60 --workers 2 --mode predict",
                                         "noc k=3 --cycles 60 --workers 2 --mode realtime",
                                         "run " TACTUS_MODELS
                                         "/overload.toml --mode predict --load 1.0013 --until 1s"));

TEST(TraceArrows, AnArrowJoinsTheJobsThatSentAndTookItsMessage) {
  const Scratch files;
  tactus("run " TACTUS_MODELS
         "/three_models.toml --mode predict --anchor completion --until 12ms --trace " +
         files.path("t.json").string());
  const auto trace = nlohmann::json::parse(contents(files.path("t.json")));
  const auto name = [](const nlohmann::json* slice) {
    return fmt::format("{} {:.3g}", (*slice)["name"].get<std::string>(),
                       (*slice)["ts"].get<double>() / 1000);
  };
  std::vector<std::string> arrows;
  const Imported imported{trace};
  arrows.reserve(imported.arrows.size());
  for (const auto& [tail, head] : imported.arrows)
    arrows.push_back(name(tail) + " > " + name(head));
  EXPECT_THAT(arrows, ElementsAre("A 2 > B 4", "B 6 > C 8"));
}

}  // namespace
}  // namespace tactus::test
