// Chains across --save and --restore.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

/// Every sample takes 53 ms, and so misses.
constexpr std::string_view late_chain = R"(
[models.sensor]
initial = "sample"
states.sample = { after = "10ms", wcet = "1ms", emit = { out = "reading" }, next = "sample" }

[models.control]
initial = "idle"
states.idle = { on = { in = "act" } }
states.act = { after = "7ms", wcet = "1ms", emit = { out = "torque" }, next = "idle" }

[[couplings]]
from = "sensor.out"
to = "control.in"
delay = "45ms"

[[chains]]
name = "loop"
from = "sensor.out"
to = "control.out"
deadline = "50ms"
)";

TEST(RestoredChain, HasTheFiguresOfTheWholeRunAndFailsOnItsMisses) {
  const Scratch files;
  const std::string run =
      "run " + files.write("model.toml", late_chain).string() + " --mode predict ";
  const std::string saved = files.path("half.save").string();
  ASSERT_EQ(tactus(run + "--until 502ms --save " + saved).status, 0);

  const std::string rest = run + "--until 1s --fail-on-miss --restore " + saved;
  const Finished summary = tactus(rest);
  EXPECT_EQ(summary.status, 3);
  EXPECT_THAT(summary.out, HasSubstr("0 met and 94 missed"));
  EXPECT_THAT(summary.out, HasSubstr("502 ms: 0 met and 44 missed"));

  nlohmann::json chain = tactus(rest + " --json").json().at("chains").at(0);
  EXPECT_EQ(chain.at("resumed").at("missed"), 44);
  chain.erase("resumed");
  EXPECT_EQ(chain, tactus(run + "--until 1s --json").json().at("chains").at(0));
}

}  // namespace
}  // namespace tactus::test
