// Reports as a browser shows them, the stretch of a trace, and graphs as Graphviz draws them.
#include <fmt/format.h>
#include <unistd.h>

#include <map>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

using nlohmann::json;
using testing::Contains;
using testing::IsSupersetOf;

/// Counts the strongly coloured pixels in each chart's plot, which axes and grids have none of.
constexpr std::string_view probe = R"(<script>
const inked = (chart) => {
  const {left, top, width, height} = chart.chartArea;
  const {data} = chart.ctx.getImageData(left, top, width, height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) count += data[i + 3] > 99 && Math.abs(data[i] - data[i + 2]) + Math.abs(data[i] - data[i + 1]) > 40;
  return count;
};
// What a grid's canvas shows at each end of its slider.
const played = () => [...document.querySelectorAll('section.frames')].flatMap((section) => [0, 999].map((value) => {
  Object.assign(section.querySelector('input'), {value}).dispatchEvent(new Event('input'));
  const canvas = section.querySelector('canvas');
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  return [...new Set(pixels)].map((colour) => pixels.filter((pixel) => pixel === colour).length).sort((a, b) => a - b);
}));
const texts = (query) => [...document.querySelectorAll(query)].map((element) => element.textContent);
document.body.textContent = 'SEEN' + encodeURIComponent(JSON.stringify({
  verdict: texts('h1')[0], frames: played(), cells: texts('td'), bold: texts('b').length,
  figures: Object.fromEntries(texts('dt').map((label, i) => [label, texts('dd')[i]])),
  ink: Object.fromEntries(Object.values(Chart.instances).map((chart) => [chart.canvas.ariaLabel, inked(chart)])),
})).replace(/%(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))).replace(/[<>&]/g, (c) => '\\u00' + c.charCodeAt(0).toString(16)) + 'SEEN';
</script>)";

class Pictures : public testing::Test {
 protected:
  /// Runs a command with --report, and opens the page.
  json browse(const std::string& arguments, std::string_view sabotage = "",
              const std::string& program = TACTUS_PROGRAM) {
    printed =
        shell("'" + program + "' " + arguments + " --json --report " + path("report.html")).json();
    files.write("probed.html",
                contents(path("report.html")) + std::string{sabotage} + std::string{probe});
    const Finished browser = shell(
        fmt::format("chromium --headless {} --disable-gpu --disable-quic --no-first-run "
                    "--disable-background-networking --disable-component-update "
                    "--disable-sync --enable-logging=stderr --window-size=1200,900 "
                    "--user-data-dir={} --dump-dom file://{}",
                    geteuid() == 0 ? "--no-sandbox" : "", path("profile"), path("probed.html")));
    EXPECT_EQ(browser.err.find(":CONSOLE") != std::string::npos, !sabotage.empty()) << browser.err;
    if (browser.out.find("SEEN") == std::string::npos) throw std::runtime_error{browser.err};
    const std::size_t from = browser.out.find("SEEN") + 4;
    return json::parse(browser.out.substr(from, browser.out.rfind("SEEN") - from));
  }

  static std::vector<std::string> drawn(const json& page) {
    std::vector<std::string> titles;
    for (const auto& [title, pixels] : page["ink"].items()) {
      EXPECT_GT(pixels, 100) << title;
      titles.push_back(title);
    }
    return titles;
  }

  [[nodiscard]] std::string path(const std::string& name) const { return files.path(name); }

  Scratch files;
  json printed;
};

TEST_F(Pictures, ACellSpaceIsPlayedThroughTime) {
  const json frames = browse("example life --width 60 --height 40 --until 20s")["frames"];
  EXPECT_EQ(frames.at(1), json::array({printed["life"]["alive"], printed["life"]["dead"]}));
  EXPECT_NE(frames.at(0), frames.at(1));
}

TEST_F(Pictures, ARunsReportLeadsWithItsMissesAndDrawsWhyTheyCame) {
  const json page =
      browse("run " TACTUS_MODELS "/overload.toml --mode predict --until 500ms --admission wrt");
  EXPECT_EQ(page["verdict"],
            printed["mandatory"]["missed"].dump() + " mandatory deadlines were missed");
  EXPECT_EQ(page["figures"]["optional discarded"], printed["optional"]["discarded"].dump());
  EXPECT_THAT(drawn(page),
              IsSupersetOf({"The first mandatory miss", "The first jobs on each worker", "Lateness",
                            "Slack", "Misses by cause", "The models that fared worst"}));
}

TEST_F(Pictures, AnApplicationsReportDrawsItsChainAndItsStatistic) {
  const json page = browse("--until 300ms", "", TACTUS_PIPELINE);
  EXPECT_TRUE(page["figures"].contains("control: median latency"));
  EXPECT_THAT(drawn(page), IsSupersetOf({"Chain control: latency",
                                         "Chain control: where the worst sample spent its time",
                                         "controller.error"}));
}

TEST_F(Pictures, AProfilesReportSetsThePoliciesSideBySide) {
  const json page = browse("profile " TACTUS_MODELS
                           "/overload.toml --mode predict --until 100ms --load 0.5:2:0.25");
  EXPECT_EQ(page["figures"]["guarded"], printed["profile"]["highest_load"]["guarded"].dump());
  EXPECT_THAT(drawn(page), IsSupersetOf({"Mandatory deadlines missed", "Optional work discarded"}));
}

TEST_F(Pictures, ANetworksReportHasHeatMaps) {
  const json page = browse("noc k=6 --cycles 500");
  EXPECT_EQ(page["verdict"], "The network is stable");
  EXPECT_EQ(page["figures"]["packet latency"],
            fmt::format("{:.2f} cycles", printed["noc"]["packet_latency"].get<double>()));
  EXPECT_THAT(drawn(page),
              IsSupersetOf({"Each router's busiest link", "Flits in each router's buffers"}));
}

TEST_F(Pictures, ASweepsReportHasLatencyAgainstLoad) {
  const json page = browse("noc k=4 --sweep 0.1:0.9:0.4");
  EXPECT_EQ(page["verdict"], "The network saturates between the rates 0.5 and 0.9");
  EXPECT_THAT(drawn(page), IsSupersetOf({"Latency against load", "Stalls in each router"}));
}

TEST_F(Pictures, AnAnalysissReportHasTheSequenceAndTheWitness) {
  const json page = browse("analyze " TACTUS_MODELS "/periodic_pair.toml --load 1.01");
  EXPECT_EQ(page["verdict"], "It is not feasible on 1 worker");
  EXPECT_EQ(page["figures"]["workers needed"], "2");
  EXPECT_THAT(drawn(page), ElementsAre("The composite sequence", "The witness"));
}

TEST_F(Pictures, TheBrowserCheckNoticesAnErrorAndABlankChart) {
  const json page = browse("analyze " TACTUS_MODELS "/periodic_pair.toml",
                           "<script>Chart.instances[0].clear(); missing();</script>");
  EXPECT_EQ(page["ink"]["The composite sequence"], 0);
}

TEST_F(Pictures, NamesStayTextEverywhere) {
  const std::string model = files.write("names.toml", R"(
models."</script><b>" = { initial = "<!--", states."<!--" = { after = "1ms", deadline = "2ms", wcet = "1us", next = "<!--", emit.'"&lt;\N' = "=2+2" } }
models."=1+1" = { initial = "s", input_wcet = "1us", states.s.on.in = "s" }
couplings = [{ from = '</script><b>."&lt;\N', to = "=1+1.in" }])");
  const json page = browse(fmt::format(
      "run {} --mode predict --until 3ms --trace {} --graph {} --timeline {} --outputs {}", model,
      path("t.json"), path("g.dot"), path("t.csv"), path("o.csv")));
  EXPECT_EQ(page["bold"], 0);
  EXPECT_THAT(page["cells"], IsSupersetOf({"</script><b>", "=1+1"}));

  std::vector<std::string> slices;
  const json trace = json::parse(contents(path("t.json")));
  for (const json& event : trace["traceEvents"]) slices.push_back(event["name"]);
  EXPECT_THAT(slices, IsSupersetOf({"</script><b>", "=1+1"}));
  const std::string picture = shell("dot -Tsvg " + path("g.dot")).out;
  for (const char* label : {">&lt;/script&gt;&lt;b&gt;<", ">=1+1<", ">&quot;&amp;lt;\\N to in<"})
    EXPECT_THAT(picture, HasSubstr(label));
  EXPECT_THAT(contents(path("t.csv")), HasSubstr("\n'=1+1,s,input"));
  EXPECT_THAT(contents(path("o.csv")), HasSubstr(",'=2+2\n"));
  EXPECT_THAT(browse("analyze " + model)["cells"], Contains("</script><b>.<!--"));
}

TEST_F(Pictures, AFullTraceSaysSoAndCanBeginLater) {
  const Finished run =
      tactus("example gpt --mode predict --period 1ms --trace-from 500ms --trace-jobs 50 --trace " +
             path("t.json"));
  EXPECT_THAT(run.err, HasSubstr("the trace was full at 5"));
  const json trace = json::parse(contents(path("t.json")));
  EXPECT_GT(trace["otherData"]["incomplete_from_ns"], 500'000'000);
  EXPECT_EQ(trace["traceEvents"][2]["ts"], 500'000);
}

TEST_F(Pictures, RunTakesThePlacementThatAnalyzeWritesAndTheGraphShowsIt) {
  const std::string model = TACTUS_MODELS "/overload.toml --load 4 ";
  const Finished analysis =
      tactus("analyze " + model + "--json --write-placement " + path("p.toml"));
  EXPECT_EQ(analysis.status, 3);
  EXPECT_EQ(tactus("analyze " + model + "--placement " + path("p.toml")).status, 0);
  const Finished run =
      tactus("run " + model + "--mode predict --until 1s --fail-on-miss --json --placement " +
             path("p.toml") + " --graph " + path("g.dot"));
  EXPECT_EQ(run.status, 0);
  const json placement = analysis.json()["analysis"]["placement"];
  const json report = run.json();
  for (const json& each : report["models"]) {
    EXPECT_EQ(each["worker"], placement[each["model"].get<std::string>()]);
    EXPECT_THAT(contents(path("g.dot")),
                HasSubstr(each["model"].get<std::string>() + "\\nworker " + each["worker"].dump()));
  }
}

TEST_F(Pictures, EachPapersExampleDrawsItsFigures) {
  const auto figures_of = [this](const std::string& command) {
    std::vector<std::string> names;
    for (const std::string& title : drawn(browse(command)))
      names.push_back(title.substr(0, title.find(':')));
    return names;
  };
  EXPECT_THAT(figures_of("example switch --mode predict --cost 75us --rates 5,20,40,2000 --runs 2"),
              ElementsAre("Figure 6, magnified", "Figure 6", "Figure 7a", "Figure 7b", "Figure 7c",
                          "Figure 7d", "Figure 7e", "Figure 7f"));
  EXPECT_THAT(figures_of("example robot --mode logical"),
              IsSupersetOf({"Figure 10", "Speed", "Commands"}));
  EXPECT_THAT(figures_of("example building --paper --mode logical"),
              IsSupersetOf({"Figure 39", "Figure 40"}));
  EXPECT_THAT(figures_of("example multires --mode logical"), Contains("Table 4").Times(3));
  EXPECT_THAT(figures_of("example jitter --mode predict --ranks 2 --rank-latency 30us --cost 5us"),
              ElementsAre("Figure 29", "Figure 31"));
  EXPECT_THAT(
      figures_of("analyze " TACTUS_MODELS "/three_models.toml --workers 1 --anchor completion"),
      Contains("The schedule"));
}

}  // namespace
}  // namespace tactus::test
