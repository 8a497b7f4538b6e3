// Closing a gateway, the cores of a host, and verdicts that say what was not shown.
#include <tactus/gateway.hpp>
#include <tactus/host.hpp>
#include <tactus/noc/simulation.hpp>

#include "models.hpp"

namespace api {
namespace {

TEST(ApiGateway, CanBeClosedBeforeItsCountsAreRead) {
  tactus::Coupled top{"top"};
  const auto& ticker = top.add<Ticker>("ticker");
  tactus::Runtime runtime{top};
  tactus::Gateway gateway{runtime, {.linger = 1s}};
  gateway.actuator(tactus::parse_endpoint("tcp:0"), ticker.out);
  runtime.run_for(2500us);
  gateway.close();
  gateway.close();
  EXPECT_EQ(gateway.counts().unsent, 2U);
}

TEST(ApiHost, CountsTheCoresWithinItsQuota) {
  tactus::Host host;
  host.cores = 8;
  host.quota = 2.5;
  EXPECT_EQ(host.usable_cores(), 2U);
}

TEST(ApiVerdicts, SayWhatCannotFitAndWhatIsUndecided) {
  tactus::Coupled top{"top"};
  top.add<Ticker>("ticker", tactus::after(1ms).deadline(1ms).wcet(1us));
  const tactus::Report report = tactus::Runtime{top, {.mode = tactus::Mode::predict}}.run_for(2ms);
  EXPECT_TRUE(report.misses.at(0).cannot_fit);
  EXPECT_EQ(report.models.at(0).profile.cannot_fit, 1U);

  tactus::noc::Simulation simulation{tactus::noc::built_in_mesh()};
  EXPECT_EQ(simulation.run_cycles(1).figures.verdict, tactus::noc::Verdict::undecided);
  EXPECT_EQ(to_string(tactus::noc::Verdict::undecided), "undecided");
}

}  // namespace
}  // namespace api
