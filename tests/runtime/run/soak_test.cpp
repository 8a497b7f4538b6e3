// Runs on a host that does its worst. No test here needs a run to be on time. Each lasts two
// seconds, or TACTUS_SOAK.
#include <malloc.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <tactus/machine/machines.hpp>
#include <tactus/noc/simulation.hpp>
#include <tactus/synthetic/devstone.hpp>

#include "models/noc/mesh.hpp"
#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

Duration soak_time() {
  const char* const asked = std::getenv("TACTUS_SOAK");  // NOLINT(concurrency-mt-unsafe)
  return asked != nullptr ? parse_duration(asked) : 2s;
}

void pause_a_while(int /*signal*/, siginfo_t* /*sender*/, void* /*context*/) {
  const int saved = errno;
  timespec span{};
  clock_gettime(CLOCK_MONOTONIC, &span);
  span = {.tv_sec = 0, .tv_nsec = span.tv_nsec % 1000 * 2000};
  pselect(0, nullptr, nullptr, nullptr, &span, nullptr);
  errno = saved;
}

/// Holds a thread up at whatever instruction it has come to.
void pause_a_thread_of(pid_t process, Random& random) {
  std::error_code gone;
  std::vector<pid_t> threads;
  for (std::filesystem::directory_iterator task{"/proc/" + std::to_string(process) + "/task", gone};
       task != std::filesystem::directory_iterator{}; task.increment(gone))
    threads.push_back(std::stoi(task->path().filename()));
  if (!threads.empty()) tgkill(process, threads[random.below(threads.size())], SIGUSR1);
}

/// Runs `body` in a process whose threads are paused at random, which is now and then stopped
/// altogether, and which shares its CPUs with two hogs.
void under_abuse(const std::function<void()>& body) {
  struct sigaction action{};
  action.sa_sigaction = pause_a_while;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGUSR1, &action, nullptr);
  std::ignore = std::fflush(stdout);
  const pid_t victim = fork();
  ASSERT_GE(victim, 0);
  if (victim == 0) {
    EXPECT_NO_THROW(body());
    std::exit(testing::Test::HasFailure() ? 1 : 0);  // NOLINT(concurrency-mt-unsafe)
  }

  const auto hog = [](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
    }
  };
  const std::array hogs{std::jthread{hog}, std::jthread{hog}};
  Random random{1};
  int status = 0;
  for (int turn = 1; waitpid(victim, &status, WNOHANG) == 0; ++turn) {
    std::this_thread::sleep_for(2ms);
    pause_a_thread_of(victim, random);
    if (turn % 150 != 50) continue;
    kill(victim, SIGSTOP);
    std::this_thread::sleep_for(200ms);
    kill(victim, SIGCONT);
  }
  EXPECT_EQ(status, 0);
}

/// Zero under a sanitizer, which has a heap of its own and looks for leaks itself.
std::int64_t heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

/// Passes tokens on, each after an activity or at a deadline, so that a stall piles nothing up.
class Juggler final : public Atomic {
 public:
  Input<std::string> in{this, "in"};
  Input<int> poke{this, "poke"};
  Output<std::string> out{this, "out"};
  std::vector<std::string> tokens{4, std::string(8000, 't')};
  std::uint64_t pokes = 0;

 private:
  static Next soon() { return after(1ms).deadline(3ms).wcet(10us); }

  Next start() override { return soon(); }
  void output() const override {
    for (const std::string& token : tokens) out.send(token);
  }
  Next internal() override {
    tokens.clear();
    errand_.start({.takes = 20us, .deadline = 400us});
    return soon();
  }
  Next external(Duration /*elapsed*/) override {
    tokens.insert(tokens.end(), in.begin(), in.end());
    pokes += poke.size();
    return resume();
  }

  Activity<> errand_{this, "errand"};
};

bool says_it_is_behind(const Report& report) {
  return testing::Matches(testing::Contains(HasSubstr("could not catch up")))(report.warnings);
}

void pass_tokens(Duration window) {
  Coupled top{"top"};
  std::array<Juggler*, 3> ring{};
  for (unsigned i = 0; i < ring.size(); ++i) {
    ring.at(i) = &top.add<Juggler>("juggler" + std::to_string(i));
    ring.at(i)->place_on(i);
    add_on(i, top, "extra" + std::to_string(i), after(1ms).deadline(2ms).wcet(50us).optional());
  }
  for (unsigned i = 0; i < ring.size(); ++i)
    top.connect(ring.at(i)->out, ring.at((i + 1) % ring.size())->in, i * 50us);
  Runtime runtime{top, {.mode = Mode::realtime, .workers = 3, .window = window}};
  const Inlet<int> inlet = runtime.inlet(ring[0]->poke);

  const Duration span = soak_time();
  runtime.run_for(span / 4);
  const std::int64_t settled = heap_bytes();
  std::uint64_t pokes = 0;
  std::jthread poker{[&](const std::stop_token& stop) {
    for (; !stop.stop_requested() && inlet.send(0); ++pokes) std::this_thread::sleep_for(1ms);
  }};
  const auto began = std::chrono::steady_clock::now();
  runtime.run_until(span);
  const Duration overtime = Duration{std::chrono::steady_clock::now() - began} - (span - span / 4);
  poker = {};

  const Report report = runtime.report();
  EXPECT_TRUE(is_accounted_for(report));
  EXPECT_EQ(report.now, span);
  EXPECT_EQ(report.optional.released, 3 * ((span - 1ns) / 1ms));
  std::uint64_t held = 0;
  for (const Juggler* juggler : ring) held += juggler->tokens.size();
  EXPECT_EQ(held + ring[0]->pokes + report.messages.pending, 12 + pokes);
  EXPECT_LE(report.final_lag, overtime);
  EXPECT_EQ(says_it_is_behind(report), report.final_lag > 100ms);
  // The tokens alone come to 96 MB a second.
  const std::int64_t growth = heap_bytes() - settled;
  EXPECT_LT(growth, 16 << 20);
  std::cout << "lag " << report.max_lag << " at worst and " << report.final_lag
            << " at the end; the heap grew by " << growth << " bytes\n";
}

TEST(Soak, ARealTimeRunLosesNothingAndItsMemoryStaysFlat) {
  under_abuse([] { pass_tokens(default_window); });
}

TEST(Soak, NorDoesOneWithAnInfiniteWindow) {
  under_abuse([] { pass_tokens(infinity); });
}

TEST(Soak, AdmissionAcrossWorkersAccountsForEveryComputation) {
  const Scratch files;
  const machine::Design design = machine::read_design(files.write("model.toml", R"(
    couplings = [{from = "camera.out", to = "brake.in"}]
    [models.camera]
    count = 3
    initial = "look"
    states.look = {after = "1ms", deadline = "3ms", wcet = "100us", optional = true, emit = {out = 1}, next = "look"}
    [models.brake]
    initial = "idle"
    states.idle = {on = {in = "act"}}
    states.act = {after = "0s", deadline = "2ms", wcet = "100us", next = "idle"})"));
  under_abuse([&design] {
    machine::Machines machines{design};
    machines.place({3, {0, 1, 2, 2}});
    const Report report =
        Runtime{machines, {.mode = Mode::realtime, .workers = 3}}.run_for(soak_time());
    EXPECT_TRUE(is_accounted_for(report));
    EXPECT_EQ(report.optional.released, 3 * ((soak_time() - 1ns) / 1ms));
    EXPECT_EQ(report.messages.sent, report.optional.met + report.optional.missed);
  });
}

TEST(Soak, ARunThatCannotCatchUpSaysSo) {
  under_abuse([] {
    Coupled top{"top"};
    add_on(0, top, "slow", after(1ms)).on_output = [] { std::this_thread::sleep_for(2ms); };
    const Report report = Runtime{top, {.mode = Mode::realtime}}.run_for(200ms);
    EXPECT_TRUE(is_accounted_for(report));
    EXPECT_GT(report.final_lag, 190ms);
    EXPECT_TRUE(says_it_is_behind(report));
  });
}

TEST(Soak, WorkersThatStepTogetherLoseNoWakeUp) {
  under_abuse([] {
    const auto end = std::chrono::steady_clock::now() + soak_time().chrono();
    do {
      synthetic::Devstone model{synthetic::Devstone::Type::hi, 4, 3};
      EXPECT_TRUE(is_accounted_for(Runtime{model, {.workers = 3}}.run()));
      EXPECT_EQ(model.counts().internals, 13U);
    } while (std::chrono::steady_clock::now() < end);
  });
}

TEST(Soak, AMeshGivesTheFiguresOfAQuietHost) {
  under_abuse([] {
    const noc::Config config = mesh("k=4 injection_rate=0.3");
    const noc::Figures quiet = noc::Simulation{config, {.workers = 1}}.run_cycles(200).figures;
    const auto end = std::chrono::steady_clock::now() + soak_time().chrono();
    do {
      for (const Mode mode : {Mode::logical, Mode::realtime}) {
        noc::Simulation simulation{config, {.mode = mode, .workers = 3, .window = infinity}};
        const noc::Result result = simulation.run_cycles(200);
        EXPECT_EQ(result.figures, quiet);
        EXPECT_TRUE(is_accounted_for(result.report));
      }
    } while (std::chrono::steady_clock::now() < end);
  });
}

}  // namespace
}  // namespace tactus::test
