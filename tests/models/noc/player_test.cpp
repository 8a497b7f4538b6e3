// Netrace files and collectives: packets that wait for one another.
#include <map>

#include "models/noc/mesh.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

const char* const stored_miss = TACTUS_TESTS "/formats/1/miss.tra";

/// By number.
std::map<std::uint64_t, noc::ArrivedPacket> arrivals_of(const std::string& settings,
                                                        noc::Setup setup, unsigned workers = 1) {
  std::map<std::uint64_t, noc::ArrivedPacket> packets;
  std::int64_t last = -1;
  setup.on_arrival = [&](const noc::ArrivedPacket& packet) {
    EXPECT_TRUE(packets.emplace(packet.number.value_or(UINT64_MAX), packet).second);
    last = packet.arrived;
  };
  const noc::Figures figures =
      noc::Simulation{mesh(settings), {.workers = workers}, setup}.run().figures;
  EXPECT_EQ(figures.time_to_finish, last + 1);
  return packets;
}

TEST(Netrace, APacketIsCreatedAfterAllThatItWaitsFor) {
  const auto packets = arrivals_of("k=2", {.netrace = {stored_miss}});
  ASSERT_EQ(packets.size(), 7);
  EXPECT_EQ(packets.at(2).created, packets.at(0).arrived + 1);
  EXPECT_NE(packets.at(3).arrived, packets.at(4).arrived);
  EXPECT_EQ(packets.at(5).created, std::max(packets.at(3).arrived, packets.at(4).arrived) + 1);
  EXPECT_EQ(packets.at(6).created, 500);
  EXPECT_EQ(arrivals_of("k=2", {.netrace = {stored_miss}, .statistics = true}, 2), packets);
  EXPECT_EQ(
      arrivals_of("k=2", {.netrace = {.file = stored_miss, .dependencies = false}}).at(5).created,
      6);
}

TEST(Netrace, ARegionStartsAtCycleZeroAndSizesGoByTheChannelWidth) {
  const auto packets = arrivals_of("k=2 channel_width=64", {.netrace = {stored_miss, 1}});
  ASSERT_EQ(packets.size(), 1);
  EXPECT_EQ(packets.at(6).created, 0);
  EXPECT_EQ(packets.at(6).flits, 9);
  EXPECT_EQ(packets.at(6).type, noc::PacketType::write_request);
}

std::string netrace_refusal(const std::string& bytes, const std::string& settings = "k=2") {
  const Scratch files;
  return error_of([&] {
    return noc::Simulation{mesh(settings), {}, {.netrace = {files.write("t.tra", bytes)}}};
  });
}

TEST(Netrace, AFileThatIsCutAnywhereIsRefusedWithThePlace) {
  for (const char* ending : {"", ".bz2"}) {
    const std::string whole = contents(std::string{stored_miss} + ending);
    for (std::size_t size = 0; size < whole.size(); ++size)
      EXPECT_THAT(netrace_refusal(whole.substr(0, size)),
                  testing::ContainsRegex("t.tra: .*, byte [0-9]+: .*cut short"))
          << size;
  }
}

TEST(Netrace, AMistakeGetsItsPacketAndCause) {
  const std::string whole = contents(stored_miss);
  const std::size_t first = whole.size() - 171;  // Seven packets, with six followers.
  for (const auto& [place, byte, cause] : std::vector<std::tuple<std::size_t, char, std::string>>{
           {0, 'x', "in its header, byte 4: it is not a netrace file"},
           {7, '\x40', "it has version 4"},
           {first, 9, "at packet 2 of 7, byte 197: time goes backwards, from cycle 9 to 2"},
           {first + 16, 7, "7 is not a type of packet"},
           {first + 18, 4, "node 4 is not one of its 4"},
           {first + 21, 0, "packet 0 waits for it, and is not a later one"}}) {
    std::string damaged = whole;
    damaged[place] = byte;
    EXPECT_THAT(netrace_refusal(damaged), HasSubstr(cause));
  }
  EXPECT_THAT(netrace_refusal(whole + 'x'), HasSubstr("it goes on after its last packet"));
  EXPECT_THAT(netrace_refusal(whole, "k=3 n=1"),
              HasSubstr("it is for 4 nodes, and the network has 3"));
}

using Collective = noc::Collective;

/// By source and destination.
auto flits_between(const std::map<std::uint64_t, noc::ArrivedPacket>& packets) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> flits;
  for (const auto& [number, packet] : packets)
    flits[{packet.source, packet.destination}] += packet.flits;
  return flits;
}

TEST(Collectives, AnAllReduceGoesTwiceRoundTheRingStepByStep) {
  // On one crossbar, each of the eight steps takes what a lone packet does, and a cycle to pass it
  // on.
  const auto packets = arrivals_of("topology=fly k=5 n=1",
                                   {.collective = Collective{Collective::Kind::all_reduce, 13}});
  ASSERT_EQ(packets.size(), 5 * 8);
  EXPECT_EQ(packets.rbegin()->second.arrived + 1, 8 * (packets.at(0).arrived + 1));
  for (const auto& [pair, flits] : flits_between(packets)) {
    EXPECT_EQ(pair.second, (pair.first + 1) % 5);
    EXPECT_EQ(flits, 8 * 3);
  }
}

TEST(Collectives, AnAllToAllGivesEachOtherNodeAShareOnAnyKernelAndWorkers) {
  const Collective collective{Collective::Kind::all_to_all, 60};
  const auto packets = arrivals_of("k=3x2", {.collective = collective});
  EXPECT_THAT(flits_between(packets),
              testing::AllOf(testing::SizeIs(30), testing::Each(testing::Pair(testing::_, 10))));
  EXPECT_EQ(arrivals_of("k=3x2", {.kernel = noc::Kernel::scalar, .collective = collective}, 3),
            packets);
}

TEST(Collectives, ABroadcastReachesEachNodeOnceFromOneThatHasItAll) {
  std::map<std::uint32_t, int> flits{{4, 9}};
  std::map<std::uint32_t, std::int64_t> complete{{4, -1}};
  for (const auto& [number, packet] :
       arrivals_of("k=11 n=1", {.collective = Collective{Collective::Kind::broadcast, 9, 4}})) {
    EXPECT_EQ(flits[packet.source], 9);
    EXPECT_GT(packet.created, complete[packet.source]);
    flits[packet.destination] += packet.flits;
    complete[packet.destination] = std::max(complete[packet.destination], packet.arrived);
  }
  EXPECT_THAT(flits,
              testing::AllOf(testing::SizeIs(11), testing::Each(testing::Pair(testing::_, 9))));
}

}  // namespace
}  // namespace tactus::test
