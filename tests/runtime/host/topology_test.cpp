// The CPUs and NUMA nodes that workers get, on hwloc's synthetic machines.
#include "host/topology.hpp"

#include <hwloc.h>

#include <stdexcept>

#include "cluster/hosts.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using CpuList = std::vector<unsigned>;

/// Each socket has a node, and eight cores under two caches. As on many servers, the even CPUs are
/// on socket 0, and CPU n + 16 is the sibling of CPU n.
constexpr const char* two_sockets =
    "pack:2 [numa] l3:2 core:4 pu:2(indexes="
    "0,16,2,18,4,20,6,22,8,24,10,26,12,28,14,30,1,17,3,19,5,21,7,23,9,25,11,27,13,29,15,31)";

/// `kinds` are lists of CPUs, from the slowest to the fastest.
detail::Topology synthetic_host(const char* description, const CpuList& granted = {},
                                const std::vector<const char*>& kinds = {}) {
  hwloc_topology_t topology = nullptr;
  if (hwloc_topology_init(&topology) != 0 ||
      hwloc_topology_set_synthetic(topology, description) != 0 ||
      hwloc_topology_load(topology) != 0)
    throw std::invalid_argument{description};
  hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
  for (int efficiency = 0; const char* kind : kinds) {
    hwloc_bitmap_list_sscanf(cpus, kind);
    hwloc_cpukinds_register(topology, cpus, efficiency++, 0, nullptr, 0);
  }
  hwloc_bitmap_free(cpus);
  return {topology, granted};
}

/// Four efficiency cores (CPUs 0, 2, 4 and 6), and then four performance cores with SMT.
detail::Topology hybrid_host() {
  return synthetic_host("l3:1 l2:4 core:2 pu:2", {0, 2, 4, 6, 8, 9, 10, 11, 12, 13, 14, 15},
                        {"0-7", "8-15"});
}

TEST(CpuChoice, EightWorkersStayOnTheCallersSocketWhereverItIs) {
  const detail::Topology host = synthetic_host(two_sockets);
  for (unsigned here = 0; here < 32; ++here) {
    const CpuList cpus = host.assign(8, {}, here);
    const CpuList socket =
        here % 2 == 0 ? CpuList{0, 2, 4, 6, 8, 10, 12, 14} : CpuList{1, 3, 5, 7, 9, 11, 13, 15};
    EXPECT_EQ(cpus, socket) << here;
    EXPECT_EQ(host.nodes_of(cpus), CpuList(8, here % 2));
  }
}

TEST(CpuChoice, AFewWorkersShareTheCallersCache) {
  const detail::Topology host = synthetic_host(two_sockets);
  EXPECT_THAT(host.assign(1, {}, 29), ElementsAre(13));
  EXPECT_THAT(host.assign(3, {}, 6), ElementsAre(0, 2, 6));
  EXPECT_THAT(host.assign(4, {}, 15), ElementsAre(9, 11, 13, 15));
  EXPECT_THAT(host.assign(5, {}, 15), ElementsAre(1, 9, 11, 13, 15));
}

TEST(CpuChoice, TakesTheOtherSocketsCoresBeforeAnySibling) {
  const detail::Topology host = synthetic_host(two_sockets);
  const CpuList cpus = host.assign(10, {}, 3);
  EXPECT_THAT(cpus, ElementsAre(0, 2, 1, 3, 5, 7, 9, 11, 13, 15));
  EXPECT_THAT(host.nodes_of(cpus), ElementsAre(0, 0, 1, 1, 1, 1, 1, 1, 1, 1));
}

TEST(CpuChoice, WorkersOnOneCoreOrSocketHaveNeighbouringNumbers) {
  const detail::Topology host = synthetic_host(two_sockets);
  EXPECT_THAT(host.assign(18, {}, 0),
              ElementsAre(0, 16, 2, 18, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
}

TEST(CpuChoice, LeavesTheCallersSocketIfTheMaskHasTooLittleOfIt) {
  const detail::Topology host = synthetic_host(two_sockets, {0, 2, 16, 3, 5, 23, 9});
  EXPECT_EQ(host.host().cores, 6);
  EXPECT_THAT(host.assign(2, {}, 0), ElementsAre(0, 2));
  EXPECT_THAT(host.assign(3, {}, 0), ElementsAre(3, 5, 23));
  EXPECT_THAT(host.assign(9, {}, 0), ElementsAre(0, 16, 2, 3, 5, 23, 9, 0, 16));
}

TEST(CpuChoice, KeepsTheCpusThatTheUserNames) {
  const detail::Topology host = synthetic_host(two_sockets);
  const CpuList cpus = host.assign(3, CpuList{17, 4}, 0);
  EXPECT_THAT(cpus, ElementsAre(17, 4, 17));
  EXPECT_THAT(host.nodes_of(cpus), ElementsAre(1, 0, 1));
}

TEST(CpuChoice, TwoRanksGetASocketEach) {
  const detail::Topology host = synthetic_host(two_sockets);
  const CpuList cores{host.host().cpus.begin(), host.host().cpus.begin() + host.host().cores};
  const std::vector<detail::CpuClaim> claims{{"a", cores}, {"a", cores}};
  for (unsigned rank = 0; rank < 2; ++rank)
    EXPECT_EQ(host.nodes_of(host.assign(8, share_of(claims, rank).cpus, 0)), CpuList(8, rank));
}

TEST(CpuChoice, TakesPerformanceCoresThenEfficiencyCoresThenSiblings) {
  const detail::Topology host = hybrid_host();
  EXPECT_THAT(host.host().cpus, ElementsAre(8, 10, 12, 14, 0, 2, 4, 6, 9, 11, 13, 15));
  EXPECT_THAT(host.assign(4, {}, 0), ElementsAre(8, 10, 12, 14));
  EXPECT_THAT(host.assign(6, {}, 6), ElementsAre(8, 10, 12, 14, 4, 6));
  EXPECT_THAT(host.assign(9, {}, 12), ElementsAre(8, 10, 12, 13, 14, 0, 2, 4, 6));
}

TEST(CpuChoice, CallersOnDifferentEfficiencyCoresTakeDifferentPerformanceCores) {
  const detail::Topology host = hybrid_host();
  CpuList taken;
  for (const unsigned here : {0U, 2U, 4U, 6U}) taken.push_back(host.assign(1, {}, here).front());
  EXPECT_THAT(taken, testing::UnorderedElementsAre(8, 10, 12, 14));
}

TEST(NodeChoice, NamesNoNodeOnAHostThatHasOnlyOne) {
  EXPECT_THAT(hybrid_host().nodes_of(CpuList{0, 8}), IsEmpty());
}

TEST(NodeChoice, KeepsWorkersWithinOneNodeOfASocketThatHasTwo) {
  const detail::Topology host = synthetic_host("pack:2 group:2 [numa] core:4 pu:1");
  EXPECT_EQ(host.nodes_of(host.assign(4, {}, 7)), CpuList(4, 1));
  EXPECT_EQ(host.nodes_of(host.assign(4, {}, 10)), CpuList(4, 2));
}

TEST(NodeChoice, TakesTheFirstOfASocketsTwoKindsOfMemory) {
  const detail::Topology host = synthetic_host("pack:2 [numa] [numa] core:2 pu:1");
  EXPECT_THAT(host.nodes_of(CpuList{0, 3}), ElementsAre(0, 2));
}

}  // namespace
}  // namespace tactus::test
