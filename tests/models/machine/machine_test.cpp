// Model files: their rules, their mistakes, and deadlines studied through them.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <tactus/machine/machines.hpp>

#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

machine::Design design_of(const std::string& text) {
  return machine::read_design(Scratch{}.write("m.toml", text));
}

/// A model of one state, in two lines.
std::string periodic(std::string_view name, int worker, std::string_view keys) {
  return fmt::format(
      "[models.{}]\ninitial = 's'\nworker = {}\nstates.s = {{ next = 's', emit = {{ out = 'x' }}, "
      "{} }}\n",
      name, worker, keys);
}

struct Trial {
  Trial(const std::string& text, const Options& options, Time end) : design{design_of(text)} {
    Runtime runtime{machines, options};
    machines.script(runtime);
    for (const auto* port : machines.outputs()) {
      runtime.observe(*port, [this](Time time, machine::Value value) {
        outputs.emplace_back(time, machines.text_of(value));
      });
    }
    report = runtime.run_until(end);
  }

  machine::Design design;
  machine::Machines machines{design};
  std::vector<std::pair<Time, std::string>> outputs;
  Report report;
};

TEST(Machine, FollowsItsConfluentOrderAndTheFirstPortInByteOrder) {
  const std::string rest = R"(
initial = "wait"
states.wait = { after = "2ms", next = "timed_out", on = { b = "got_b", a = "got_a" } }
states.timed_out = { after = "1ms", next = "end", emit = { out = "timed out" } }
states.got_a = { after = "1ms", next = "end", emit = { out = "a" } }
states.got_b = { after = "1ms", next = "end", emit = { out = "b" } }
states.end = {}
[[inputs]]
at = "2ms"
to = "m.b"
[[inputs]]
at = "2ms"
to = "m[1].a"
)";
  for (const Mode mode : {Mode::logical, Mode::predict, Mode::realtime}) {
    EXPECT_THAT(Trial("[models.m]\ncount = 2" + rest, {.mode = mode}, 1s).outputs,
                ElementsAre(Pair(3ms, "timed out"), Pair(3ms, "timed out")));
    EXPECT_THAT(
        Trial("[models.m]\ncount = 2\nconfluent = 'external-first'" + rest, {.mode = mode}, 1s)
            .outputs,
        ElementsAre(Pair(3ms, "b"), Pair(3ms, "a")));
  }
}

TEST(ModelFile, AMistakeGetsItsLineAndCause) {
  const auto mistake = [](const std::string& text) {
    return error_of([&] { return design_of(text); });
  };
  const std::string good = periodic("a", 0, "after = '1ms'");
  EXPECT_THAT(mistake(periodic("a", 0, "afterr = '1ms'")),
              HasSubstr("m.toml:4: afterr is not a key here; did you mean after?"));
  EXPECT_THAT(mistake(periodic("a", 0, "after = 5")),
              HasSubstr("m.toml:4: after: expected a duration with a unit"));
  EXPECT_THAT(mistake(periodic("a", 0, "after = '5'")),
              HasSubstr("m.toml:4: after: \"5\" is not a duration"));
  EXPECT_THAT(mistake(periodic("a", 0, "after = '2ms', deadline = '1ms'")),
              HasSubstr("m.toml:4: deadline: 1ms comes before the release"));
  EXPECT_THAT(mistake(periodic("a", 0, "on = { in = 't' }")),
              HasSubstr("m.toml:4: in: t is not a state of a; did you mean s?"));
  EXPECT_THAT(mistake(good + "states.t.after = '1ms'"), HasSubstr("m.toml:5: t: next is missing"));
  EXPECT_THAT(mistake(good + "count = 1000000000"),
              HasSubstr("m.toml:5: count: 1000000000 is not from 1 to"));
  EXPECT_THAT(mistake(good + "[[couplings]]\nfrom = 'a.put'"),
              HasSubstr("m.toml:6: from: put is not a port in any `emit` table of a"));
  EXPECT_THAT(mistake(good + "[[couplings]]\nfrom = 'a[3].out'"),
              HasSubstr("numbered from 0 to 0"));
  EXPECT_THAT(mistake(good + "[[inputs]]\nto = 'b.in'"),
              HasSubstr("b is not a model; did you mean a?"));
  EXPECT_THAT(mistake(periodic("a", 0, "work = ['2ms', '1ms']")),
              HasSubstr("m.toml:4: work: the least, 2ms, is more than the most, 1ms"));
  EXPECT_THAT(mistake(periodic("a", 0, "work = ['2ms']")),
              HasSubstr("m.toml:4: work: a range has the least and the most"));
  EXPECT_THAT(mistake(periodic("a", 0, "preemptible = 1")),
              HasSubstr("m.toml:4: preemptible: expected true or false"));
  EXPECT_THAT(mistake(good + "min_interarrival = 'inf'"),
              HasSubstr("m.toml:5: min_interarrival: it cannot be inf"));
  EXPECT_THAT(mistake(good + "oops"), HasSubstr("m.toml:5: "));
  EXPECT_THAT(mistake(""), HasSubstr("m.toml:1: the file: models is missing"));
}

RC_GTEST_PROP(ModelFile, ADamagedOneIsRunOrRefusedWithItsName, ()) {
  std::string text = periodic("a", 0, "after = '1ms', wcet = '2us', on = { in = 's' }") +
                     "[[couplings]]\nfrom = 'a[0].out'\nto = 'a.in'";
  text[*rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, text.size()))] =
      *rc::gen::elementOf(std::string{"as9.=[]{}' \n"});
  const std::string message = error_of([&] { return Trial{text, {}, 3ms}.report; });
  RC_ASSERT(message == "nothing was thrown" || message.find("m.toml:") != std::string::npos);
}

std::string feeding(std::string_view busy_wcet, std::string_view reaction_deadline = "inf") {
  return periodic("producer", 0,
                  "after = '1ms', deadline = '2ms', wcet = '100us', optional = true") +
         periodic("busy", 1,
                  fmt::format("after = '1ms', deadline = '2ms', wcet = '{}'", busy_wcet)) +
         R"(
[models.consumer]
initial = "idle"
worker = 1
input_wcet = "100us"
states.idle = { on = { in = "work" } }
states.work = { after = "0s", wcet = "200us", next = "idle", deadline = ")" +
         std::string{reaction_deadline} + R"(" }
[[couplings]]
from = "producer.out"
to = "consumer.in"
)";
}

TEST(GlobalAdmission, ShedsAtTheSourceWhatAFullCoreCannotTakeWhereALocalTestFails) {
  Options options{.mode = Mode::predict, .workers = 2};
  const Report global = Trial{feeding("950us"), options, 200ms}.report;
  EXPECT_EQ(global.mandatory.missed, 0);
  EXPECT_EQ(global.optional.met, 0);

  const Report roomy = Trial{feeding("300us"), options, 200ms}.report;
  EXPECT_EQ(roomy.mandatory.missed, 0);
  EXPECT_EQ(roomy.optional.discarded, 0);

  options.global_admission = false;
  EXPECT_GT(Trial(feeding("950us"), options, 200ms).report.mandatory.missed, 0);
}

TEST(GlobalAdmission, ACoresOwnOptionalWorkRespectsWhatItHasPromisedToOthers) {
  const std::string rival =
      periodic("rival", 1, "after = '5010us', deadline = '9ms', wcet = '900us', optional = true");
  const Report report =
      Trial{rival + feeding("10us", "600us"), {.mode = Mode::predict, .workers = 2}, 500ms}.report;
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 300);
}

TEST(Guarded, KnowsTheMandatoryStateThatFollowsAnOptionalOne) {
  const std::string text =
      periodic("filler", 0, "after = '700us', deadline = '3ms', wcet = '650us', optional = true") +
      R"(
[models.mixed]
initial = "extra"
states.extra = { after = "1ms", deadline = "9ms", wcet = "400us", optional = true, next = "vital" }
states.vital = { after = "500us", deadline = "800us", wcet = "200us", next = "extra" }
)";
  const Report report = Trial{text, {.mode = Mode::predict, .workers = 1}, 300ms}.report;
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 150);
}

TEST(Profile, NamesTheCauseOfAMiss) {
  const auto first_miss = [](const std::string& victim, const std::string& other) {
    const std::string text =
        periodic("victim", 0, "after = '10ms', deadline = '11ms', wcet = '500us'" + victim) +
        periodic("other", 0, "after = '9900us', deadline = '50ms'" + other);
    const Trial trial{text, {.mode = Mode::predict, .admission = Admission::wrt}, 15ms};
    const Miss& miss = trial.report.misses.at(0);
    return fmt::format("{} {} {}", to_string(miss.cause),
                       miss.culprit.empty() ? "-" : miss.culprit.substr(miss.culprit.find('.') + 1),
                       trial.report.workers[0].profile.overruns);
  };
  EXPECT_EQ(first_miss(", work = '2ms'", ""), "overrun - 1");
  EXPECT_EQ(first_miss("", ", wcet = '3ms'"), "behind other 0");
  EXPECT_EQ(first_miss("", ", wcet = '3ms', optional = true"), "optional other 0");
}

}  // namespace
}  // namespace tactus::test
