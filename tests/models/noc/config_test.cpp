// Reading BookSim's files.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "config/catalogue.hpp"
#include "config/syntax.hpp"
#include "models/noc/mesh.hpp"
#include "support/scratch.hpp"
#include "text/file.hpp"

namespace tactus::test {
namespace {

noc::Config read(std::string_view text, const std::string& overrides = "",
                 std::vector<std::string>* notes = nullptr) {
  const Scratch files;
  return noc::read_config(std::array{files.write("mesh.cfg", text)}, words_of(overrides), {},
                          notes);
}

std::string refusal(std::string_view text, const std::string& overrides = "") {
  return error_of([&] { return read(text, overrides); });
}

TEST(Config, StartsFromBookSimsDefaultsAndTheLastValueWins) {
  const noc::Config config = read(
      "k = 4; // n = 3;\nk=5;noq = 1;\ninjection_rate={.25};vc_allocator=islip(2);", "k=6 noq=0");
  EXPECT_EQ(config, (noc::Config{.k = {6},
                                 .vc_allocator = {noc::Allocation::Kind::islip, 2},
                                 .injection_rate = 0.25}));
  EXPECT_EQ(config.topology, noc::Topology::torus);
  EXPECT_EQ(config.num_vcs, 16);
}

TEST(Config, AMistakeGetsItsPlaceAndCause) {
  EXPECT_THAT(refusal("k = 4;\n\nnum_vc = 2;"),
              HasSubstr("mesh.cfg:3: num_vc is not a setting; did you mean num_vcs?"));
  EXPECT_THAT(refusal("k = 4\nn = 2;"), HasSubstr("mesh.cfg:1: expected ; after k = 4"));
  EXPECT_THAT(refusal("\nk 4;"), HasSubstr("mesh.cfg:2: expected = after k"));
  EXPECT_THAT(refusal("k = ;"), HasSubstr("k has no value"));
  EXPECT_THAT(refusal("/* mesh */"), HasSubstr("comments start with //"));
  EXPECT_THAT(refusal("k = 4.5;"), HasSubstr("mesh.cfg:1: k = 4.5 is not a whole number"));
  EXPECT_THAT(refusal("injection_rate = 0,1;"), HasSubstr("is not a number"));
  EXPECT_THAT(refusal("// nothing"), HasSubstr("holds no settings"));
  EXPECT_EQ(refusal("k = 4;", "num_vcs=0"), "num_vcs=0: num_vcs takes 1 to 64, not 0");
}

TEST(Config, WhatWouldChangeTheResultsAndIsNotSupportedIsRefusedByName) {
  for (const char* setting :
       {"topology = hypercube", "router = event", "noq = 1", "sw_allocator = greedy",
        "priority = random", "vc_allocator = separable_input_first(lottery)"}) {
    EXPECT_THAT(refusal(std::string{setting} + ';'),
                HasSubstr(std::string{setting} + " is not supported"));
  }
}

TEST(Config, WhatCannotChangeTheResultsIsAcceptedWithANoteIfItAsksForOutput) {
  std::vector<std::string> notes;
  EXPECT_EQ(read("alloc_iters = 2; internal_speedup = 1; print_activity = 0; watch_out = a.m;", "",
                 &notes),
            noc::Config{});
  EXPECT_THAT(notes, ElementsAre(HasSubstr("watch_out = a.m")));
}

TEST(Config, NetworksThatCannotWorkAreRefused) {
  EXPECT_THAT(refusal("num_vcs = 1;"),
              HasSubstr("mesh.cfg:1: a torus deadlocks with one virtual channel"));
  EXPECT_THAT(refusal("k = 6;\ntraffic = bitrev;"),
              HasSubstr("mesh.cfg:2: traffic = bitrev permutes the bits"));
  EXPECT_THAT(refusal("k = 2; n = 3; traffic = transpose;"), HasSubstr("power of four"));
  EXPECT_THAT(refusal("k = 30000;"), HasSubstr("limit of 1048576 nodes"));
  EXPECT_THAT(refusal("injection_rate = 1.5;"), HasSubstr("from 0 to 1 packet"));

  EXPECT_THAT(error_of([] { return figures_of({.k = {0}}); }), HasSubstr("k takes 1 to"));
}

TEST(Config, ListsAndParametersAreReadAsBookSimWritesThem) {
  const noc::Config config = read(
      "k = {4,2}; packet_size = {{1,8}}; traffic = {hotspot({{1,2},{3,1}})}; injection_process = "
      "on_off({0.1,0.2});");
  EXPECT_THAT(config.k, ElementsAre(4, 2));
  EXPECT_THAT(config.packet_size, ElementsAre(1, 8));
  EXPECT_EQ(config.traffic, (noc::Traffic{noc::Traffic::Kind::hotspot, {1, 2}, {3, 1}}));
  EXPECT_THAT(config.injection_process.parameters, ElementsAre(0.1, 0.2));
  EXPECT_EQ(read("k = 4x2;").k, config.k);

  std::vector<std::string> notes;
  std::ignore = read("k = 4;", "packet_size={1} packet_size={8}", &notes);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("needs quotes")));
}

TEST(Config, AllThatBlocksAFileIsListedAtOnceWithOnlyCloseSuggestions) {
  const std::string message =
      refusal("use_mop = 1;\nfoo = 2;\nrouter = event;\nnum_vcs = 0;\nvc_buf_size = 0;\nk = x;");
  EXPECT_THAT(message, testing::StartsWith("6 things"));
  for (const char* line :
       {"1: use_mop is not a setting; did you mean use_map?\n", "2: foo is not a setting\n",
        "3: router = event", "4: num_vcs takes", "5: vc_buf_size takes", "6: k = x"})
    EXPECT_THAT(message, HasSubstr(std::string{"mesh.cfg:"} + line));
  // A torus would need two, but it is only the default.
  EXPECT_THAT(refusal("topology = ring; num_vcs = 1;"), testing::Not(HasSubstr("things")));
}

TEST(Config, AListGivesEachClassAValueAndItsLastStandsForTheRest) {
  const noc::Config config = read(
      "injection_rate = {0.1,0.2}; packet_size = {{1,2},8}; traffic = "
      "{hotspot({{1,2}}),bitrev,uniform};"
      "write_fraction = 0.25; classes = 3;");
  ASSERT_EQ(config.classes(), 3);
  EXPECT_THAT(config.packet_size, ElementsAre(1, 2));
  EXPECT_THAT(config.traffic.hotspots, ElementsAre(1, 2));
  EXPECT_EQ(config.of_class(1).traffic.kind, noc::Traffic::Kind::bitrev);
  EXPECT_EQ(config.other_classes[1],
            (noc::TrafficClass{.packet_size = {8}, .injection_rate = 0.2, .write_fraction = 0.25}));

  std::vector<std::string> notes;
  EXPECT_THAT(read("packet_size = {1,8};", "", &notes).packet_size, ElementsAre(1));
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a mix is written {{1,8}}")));
}

TEST(Config, AfterASectionHeadingALineEndsASetting) {
  EXPECT_EQ(read("[config]\nk = 4 // small\n\nn = 3; num_vcs = 2"),
            (noc::Config{.k = {4}, .n = 3, .num_vcs = 2}));
  EXPECT_THAT(refusal("[config]\nk =\nn = 3"), HasSubstr("mesh.cfg:2: k has no value"));
  EXPECT_THAT(refusal("[config]\nk = 4 n = 3"), HasSubstr("mesh.cfg:2: expected ; after k = 4"));
}

TEST(Config, CombinationsThatCannotWorkAreRefused) {
  const std::vector<std::pair<std::string, std::string>> refusals{
      {"routing_function=romm num_vcs=1", "romm deadlocks with one virtual channel"},
      {"routing_function=romm topology=torus", "not supported on a torus"},
      {"topology=cmesh c=4 k=3", "express links on a cmesh, which need an even k"},
      {"topology=fattree routing_function=min", "not supported on a fattree; use nca, anca"},
      {"topology=fly k=257 n=1", "routers of 257 ports, and the limit is 256"},
      {"topology=fattree k=64 n=20", "more than the limit of 1048576 nodes"},
      {"topology=tree4", "needs k = 4 and n = 3"},
      {"topology=dragonflynew", "needs n = 1"},
      {"topology=dragonflynew k=2 n=1 routing_function=ugal num_vcs=2", "must be at least 3"},
      {"topology=flatfly c=4 xr=2", "xr times yr to be c"},
      {"routing_function=dim_order_ni", "must be at least 64"},
      {"topology=anynet", "needs a network_file"},
      {"topology=cmesh c=3", "a square number"},
      {"k=4x4x2", "k has 3 sides, but n = 2"},
      {"classes=2 injection_rate={0.1,2}", "injection_rate = 2 is not from 0 to 1"},
      {"classes=2 measure_stats=0", "no class of traffic to measure"},
      {"subnets=2 use_read_write=1 read_reply_subnet=2", "read_reply_subnet takes 0 to 1, not 2"},
      {"internal_speedup=0.5", "internal_speedup takes 1 to 16"},
      {"vc_allocator=piggyback", "needs speculative = 1"},
      {"buf_size=15", "must give each of the 16 channels"},
      {"buffer_policy=shared buf_size=15", "the private buffers take 16 flits"},
      {"buffer_policy=shared private_bufs=2 private_buf_end_vc={3,15}",
       "channel 4 must be in exactly one"},
      {"traffic=taper64 k=4", "needs 64 nodes"},
      {"traffic=background({{0,1}}) k=2 n=1", "leaves out every node"},
      {"packet_size={{1,8}} packet_size_rate=0", "rate of 0"},
      {"traffic=hotspot({27,36})", "one node and its rate"},
      {"traffic=hotspot(64)", "the last is 63"},
      {"use_read_write=1 num_vcs=4 read_reply_end_vc=3",
       "read_request_end_vc = 5 is not a range of the 4"},
      {"injection_process=on_off injection_rate=0.6", "on_off cannot give injection_rate = 0.6"},
      {"injection_process=on_off burst_r1=0.5", "exactly one of"}};
  for (const auto& [overrides, cause] : refusals)
    EXPECT_THAT(refusal("topology = mesh;", overrides), HasSubstr(cause));
}

TEST(Config, TheManualListsEachSettingUnderItsRole) {
  const std::string page = text::read_file(TACTUS_TESTS "/../docs/booksim.md");
  // In the order of the roles.
  const std::array headings{"## Supported", "## Refused", "## Without effect",
                            "## BookSim's own outputs", "## Files from other tools"};
  for (const noc::Setting& setting : noc::catalogue()) {
    const std::size_t start = page.find(headings.at(static_cast<std::size_t>(setting.role)));
    EXPECT_THAT(page.substr(start, page.find("\n## ", start) - start),
                HasSubstr('`' + std::string{setting.name} + '`'));
  }
}

RC_GTEST_PROP(Syntax, BlanksAndCommentsChangeNothingButLineNumbers, ()) {
  const auto word = rc::gen::nonEmpty(
      rc::gen::container<std::string>(rc::gen::elementOf(std::string{"ab_09.-{},()"})));
  const auto blank =
      rc::gen::element<std::string>("", " ", "\t", "\n", " // k = 1;\n", "# \u00e9\n", "\u00a0");
  const auto written = *rc::gen::container<std::vector<std::pair<std::string, std::string>>>(
      rc::gen::pair(word, word));
  std::string text;
  std::vector<std::string> places;
  for (const auto& [name, value] : written) {
    text += *blank;
    places.push_back("f:" + std::to_string(1 + std::ranges::count(text, '\n')));
    for (const std::string& part : {name, *blank, std::string{"="}, *blank, value, *blank})
      text += part;
    text += ';';
  }
  const std::vector<noc::Assignment> found = noc::parse_file(text, "f");
  RC_ASSERT(found.size() == written.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    RC_ASSERT(std::pair(found[i].name, found[i].value) == written[i]);
    RC_ASSERT(found[i].place == places[i]);
  }
}

RC_GTEST_PROP(Syntax, ADamagedFileIsReadOrRefusedWithItsName, ()) {
  std::string text =
      "topology = mesh; k = 4;\nsw_allocator = islip(2); // note\ninjection_rate = {0.1};"
      "traffic = hotspot({{1,2},{3,1}}); packet_size = {{1,8}};";
  for (int left = *rc::gen::inRange(1, 5); left > 0; --left) {
    text[*rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, text.size()))] =
        *rc::gen::arbitrary<char>();
  }
  const std::string message = refusal(text);
  RC_ASSERT(message == "nothing was thrown" || message.find("mesh.cfg:") != std::string::npos);
}

}  // namespace
}  // namespace tactus::test
