// Traces: how they are read, refused, played and written.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "models/noc/mesh.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

using Packets = std::vector<noc::TracedPacket>;

Packets read_trace(std::string_view text) {
  const Scratch files;
  Packets packets;
  for (noc::TraceReader reader{files.write("t.csv", text), 64}; const auto packet = reader.next();)
    packets.push_back(*packet);
  return packets;
}

std::string trace_refusal(const std::string& text) {
  return error_of([&] { return read_trace(text); });
}

std::string written(const Packets& packets) {
  std::ostringstream text;
  noc::TraceWriter writer{text};
  for (const noc::TracedPacket& packet : packets) writer.write(packet);
  writer.finish();
  return text.str();
}

/// The result, and the packets as they were sent.
std::pair<noc::Figures, Packets> play(const std::string& text, const Options& options = {}) {
  const Scratch files;
  Packets sent;
  const noc::Setup setup{
      .packets = files.write("t.csv", text),
      .on_packet = [&sent](const noc::TracedPacket& packet) { sent.push_back(packet); }};
  const noc::Figures figures = noc::Simulation{mesh(""), options, setup}.run().figures;
  return {figures, sent};
}

TEST(Trace, IsReadHoweverASpreadsheetSavedIt) {
  const Packets expected{{0, 1, 2, 4}, {7, 63, 0, 1, 0}};
  for (const char* text :
       {"# tactus-trace 1\ncycle,source,destination,flits,waits_for\n0,1,2,4,\n7,63,0,1,0\n# end\n",
        "0,1,2,4\n7,63,0,1,0",
        ",cycle,Remarks,source,destination,flits,time,waits_for,\n0,0,\"a, \"\"b\"\"\n\n# "
        "c\",1,2,4,9,,x\n1,7.00E+00,,63,0,1,9,0\n",
        "\ufeffMy trace;;\r\n\r\nFlits;Cycle;Source;Destination;Waits "
        "For\r\n4;0;1;2;-1\r\n;;;;\r\n1;7;63;0;0.0\r\n",
        "\"cycle\"\t source \tdestination\tflits\twaits_for\r0\t1\t2\t4\r7\t63\t0\t1\t0 "})
    EXPECT_EQ(read_trace(text), expected) << text;

  std::string wide = "\xff\xfe";
  for (const char letter : written(Packets(3000, expected[0]))) (wide += letter) += '\0';
  EXPECT_EQ(read_trace(wide), Packets(3000, expected[0]));
}

TEST(Trace, AMistakeIsRefusedWithItsLine) {
  const std::string start = "cycle,source,destination,flits\n5,1,2,4\n";
  EXPECT_THAT(trace_refusal(start + "6,1,64,4\n"),
              HasSubstr("t.csv:3: destination \"64\" is not a whole number from 0 to 63"));
  EXPECT_THAT(trace_refusal(start + "\n4,1,2,4\n"),
              HasSubstr("t.csv:4: time goes backwards, from cycle 5 to 4"));
  EXPECT_THAT(trace_refusal(start + "6,1,2"), HasSubstr("t.csv:3: the last line is cut short"));
  EXPECT_THAT(trace_refusal(start + "6,1,2,"),
              HasSubstr("t.csv:3: flits is missing; the last line is cut short"));
  EXPECT_THAT(trace_refusal(start + "6,1,2,0\n"), HasSubstr("t.csv:3: flits \"0\""));
  EXPECT_THAT(trace_refusal(start + "#N/A,1,2,1\n"), HasSubstr("t.csv:3: cycle \"#N/A\""));
  EXPECT_THAT(trace_refusal(start + "6.000,1,2,1\n"), HasSubstr("t.csv:3: cycle \"6.000\""));
  EXPECT_THAT(trace_refusal(start + "6,1,2,1,0\n"), HasSubstr("t.csv:3: it has 5 cells"));
  EXPECT_THAT(trace_refusal("1,2,3,4,0\n"),
              HasSubstr("t.csv:1: waits_for 0 is not an earlier packet"));
  EXPECT_THAT(trace_refusal("cycle,source,destination,flit\n"), HasSubstr("did you mean flits?"));
  EXPECT_THAT(trace_refusal("cycle,source,destination,flits,wait_for\n"),
              HasSubstr("did you mean waits_for?"));
  EXPECT_THAT(trace_refusal(start + "6,1,2,\"1\n7,1,2,1\n"),
              HasSubstr("t.csv:3: a quote is never closed"));
  EXPECT_THAT(trace_refusal("# tactus-trace 2\n"), HasSubstr("t.csv:1: it has format 2"));
  EXPECT_THAT(trace_refusal(""), HasSubstr("holds no packets"));
  EXPECT_THAT(trace_refusal(std::string(100'000, '1')), HasSubstr("t.csv:1: the line is longer"));
}

RC_GTEST_PROP(Trace, WhatWasWrittenIsReadBackAndACutIsNeverMissed, (std::uint64_t seed)) {
  Random random{seed};
  Packets packets;
  for (std::int64_t cycle = 0; packets.size() < 20;
       cycle += static_cast<std::int64_t>(random.below(500))) {
    packets.push_back({cycle, static_cast<std::uint32_t>(random.below(64)),
                       static_cast<std::uint32_t>(random.below(64)),
                       1 + static_cast<int>(random.below(200))});
    if (packets.size() > 1 && random.chance(0.5))
      packets.back().waits_for = random.below(packets.size() - 1);
  }
  const std::string text = written(packets);
  RC_ASSERT(read_trace(text) == packets);
  const std::string cut = text.substr(0, 1 + random.below(text.size() - 2));
  RC_ASSERT(trace_refusal(cut).find("t.csv:") != std::string::npos);

  const Options options{
      .mode = *rc::gen::element(Mode::logical, Mode::predict), .workers = 3, .window = infinity};
  if (seed % 10 == 0) RC_ASSERT(play(text, options) == play(text));
}

TEST(Trace, APacketIsCreatedInTheCycleAfterTheOneThatItWaitsForArrives) {
  // Between neighbours one flit takes 12 cycles.
  const auto [figures, sent] = play("0,0,1,1\n0,1,0,1,0\n3,0,1,1,1\n100,0,1,1,0\n");
  EXPECT_EQ(sent, (Packets{{0, 0, 1, 1}, {13, 1, 0, 1}, {26, 0, 1, 1}, {100, 0, 1, 1}}));
  EXPECT_EQ(figures.cycles, 113);
  EXPECT_EQ(figures.packet_latencies, (noc::Percentiles{12, 12, 12, 12, 12}));
  EXPECT_EQ(figures.flits_in_flight, 0U);
}

TEST(Trace, OneThatOverloadsTheNetworkIsSaturated) {
  std::string burst;
  for (int i = 0; i < 1000; ++i) burst += "0,1,2,4\n";
  EXPECT_EQ(play(burst).first.verdict, noc::Verdict::saturated);
}

TEST(Trace, ALongSilenceCostsNothing) {
  const noc::Figures figures = play("0,0,1,1\n900000000000,0,1,1\n").first;
  EXPECT_EQ(figures.cycles, 900'000'000'013);
  EXPECT_EQ(figures.packet_latency, 12);
}

TEST(Trace, OneThatARunWroteRepeatsThatRun) {
  for (const char* load :
       {"injection_rate=0.35 packet_size={{1,9}}", "use_read_write=1 read_reply_size=5"}) {
    Packets sent;
    const noc::Config config = mesh(load);
    const noc::Setup listing{
        .on_packet = [&sent](const noc::TracedPacket& packet) { sent.push_back(packet); }};
    const noc::Figures original = noc::Simulation{config, {}, listing}.run_cycles(1500).figures;
    const Scratch files;
    const noc::Figures again =
        noc::Simulation{config, {}, {.packets = files.write("t.csv", written(sent))}}
            .run_cycles(1500)
            .figures;
    // A reply's latency counts from its request's arrival, and a trace has the cycle after that.
    EXPECT_NEAR(again.packet_latency, original.packet_latency, config.use_read_write ? 1 : 0);
    if (config.use_read_write) continue;
    EXPECT_EQ(again.packet_latencies, original.packet_latencies);
    EXPECT_EQ(again.flits_injected, original.flits_injected);
  }
}

}  // namespace
}  // namespace tactus::test
