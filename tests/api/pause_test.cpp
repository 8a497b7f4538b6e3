// Backlogs and carried chains, as a user's program meets them.
#include <gtest/gtest.h>

#include <tactus/tactus.hpp>

namespace pause_api {
namespace {

using namespace std::chrono_literals;

struct Job final : tactus::PeriodicTask {
  tactus::Output<int> out{this, "out"};

  Job(const tactus::TaskTerms& terms, tactus::Duration offset)
      : PeriodicTask{10ms, terms, offset} {}
  void run() override { out.send(0); }
};

TEST(PauseApi, ABacklogIsDrained) {
  tactus::Coupled top{"top"};
  top.add<Job>("first", tactus::TaskTerms{.wcet = 1ms}, 0ms);
  top.add<Job>("second", tactus::TaskTerms{.wcet = 1ms}, 0ms);
  top.add<Job>("urgent", tactus::TaskTerms{.deadline = 1ms, .wcet = 100us}, 500us);
  tactus::Runtime runtime{top, {.mode = tactus::Mode::predict, .workers = 1}};
  EXPECT_TRUE(runtime.run_until(250us).has_backlog);
  const tactus::Report report = runtime.drain();
  EXPECT_FALSE(report.has_backlog);
  EXPECT_EQ(report.mandatory.met, 2U);
}

TEST(PauseApi, AChainGoesOnAfterAChangeOfStructure) {
  tactus::Coupled top{"top"};
  const auto& job = top.add<Job>("job", tactus::TaskTerms{.wcet = 1ms}, 0ms);
  top.add_chain("own", job.out, job.out, 2ms);
  tactus::Runtime runtime{top, {.mode = tactus::Mode::predict}};
  EXPECT_FALSE(runtime.run_until(25ms).chains.at(0).resumed.has_value());
  runtime.restructure([] {});
  const tactus::ChainReport chain = runtime.run_until(45ms).chains.at(0);
  const tactus::ChainReport::Resumed since = chain.resumed.value_or(tactus::ChainReport::Resumed{});
  EXPECT_EQ(std::tuple(chain.met, since.at, since.met, since.missed), std::tuple(5U, 25ms, 2U, 0U));
  EXPECT_EQ(chain.doubt, "");
}

}  // namespace
}  // namespace pause_api
