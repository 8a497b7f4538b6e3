// The network file of an anynet, as users have stored it.
#include <gtest/gtest.h>

#include <tactus/noc/graph.hpp>

namespace tactus::test {
namespace {

TEST(StoredNetworkFile, OpensWhole) {
  const noc::Graph graph{noc::Config{.topology = noc::Topology::anynet,
                                     .network_file = TACTUS_TESTS "/formats/1/network.net"}};
  EXPECT_EQ(graph.routers(), 3);
  EXPECT_EQ(graph.nodes(), 4);
  EXPECT_EQ(graph.output(0, 2).latency, 5);
  EXPECT_EQ(graph.output(1, 0).latency, 2);
  EXPECT_EQ(graph.exit_of(3).router, 2);
}

}  // namespace
}  // namespace tactus::test
