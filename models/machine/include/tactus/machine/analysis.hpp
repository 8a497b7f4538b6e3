// Whether a design will fit its workers, answered without running it against a clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/machine/design.hpp>
#include <tactus/machine/placement.hpp>
#include <tactus/options.hpp>
#include <tactus/profile.hpp>
#include <vector>

namespace tactus::machine {

/// The run that an analysis is about.
struct Question {
  /// Multiplies every cost.
  double load = 1;
  /// As for a run in `predict` mode, which is taken to be the mode.
  Options options{};
  /// In place of the one that such a run would choose.
  std::optional<Placement> placement{};
};

/// The answer to a `Question`. Models are given by their places in `names`.
struct Analysis {
  /// A design with more changes of state than this in its lead-in and one period is undecided.
  static constexpr std::size_t max_changes = 500'000;
  /// Of `waits`, `mismatches` and `sequence`, only so many are listed.
  static constexpr std::size_t max_listed = 1000;

  enum class Verdict : std::uint8_t {
    fits,
    illegitimate,   ///< It has a zero-time loop.
    inconsistent,   ///< A synchronisation equation has no solution, or a negative one.
    infeasible,     ///< No scheduler could keep its deadlines.
    unschedulable,  ///< This runtime's scheduler would not.
    undecided,      ///< It is outside the method's assumptions.
  };

  /// A state of one model.
  struct Place {
    std::size_t model = 0;
    std::string state;

    friend auto operator<=>(const Place&, const Place&) = default;
  };

  /// A stay in a state that only an input ends, and what the equations give for its length. That is
  /// negative if the input came before the state began, and `infinity` if none ever comes.
  struct Wait {
    Place place;
    std::string port;
    Time from;
    Duration sojourn;
  };

  /// An instant of the composite sequence, and the models that it leaves in a new stay. The first
  /// lists them all.
  struct Step {
    Time time;
    std::vector<Place> entered;
  };

  /// More work must be done on a worker between two times than there is time for.
  struct Witness {
    enum class Kind : std::uint8_t {
      activity,
      computation,
      period,  ///< No deadline shows it, but each period brings more work than it holds.
    };
    struct Share {
      Place place;
      Duration demand;
    };

    Kind kind = Kind::activity;
    /// What cannot be finished, or for a period what takes the most.
    Place place;
    unsigned worker = 0;
    Time from;
    Time to;
    Duration demand;
    /// What that is made of, the largest first.
    std::vector<Share> shares;

    [[nodiscard]] Duration short_by() const { return demand - (to - from); }
  };

  /// A state of all the copies of a model.
  struct State {
    std::string model;
    std::string name;
    bool optional = false;
    /// Its deadline less its time advance and its cost. If that is negative it can never be on
    /// time.
    Duration own_slack;
    /// In the schedule: its computations, the longest from a release to an end, and the longest
    /// wait for less urgent work that had begun.
    std::uint64_t released = 0;
    std::uint64_t missed = 0;
    std::uint64_t discarded = 0;
    Duration worst_response;
    Duration worst_blocking;
  };

  /// Mello and Wainer's test of one computation, when a worker chooses among those that are ready.
  struct ResponseTest {
    Time time;
    unsigned worker = 0;
    Place place;
    bool optional = false;
    /// Both from the start of its state.
    Duration elapsed;
    Duration deadline;
    /// The iterations of its worst response time, from its WCET on. The last is the result, which
    /// is infinite if they do not end.
    std::vector<Duration> response;
    /// If it was started or discarded then: until when it ran, and what came of it.
    std::optional<std::pair<Time, Outcome>> fate;

    [[nodiscard]] bool passes() const { return response.back() + elapsed <= deadline; }
  };

  Verdict verdict = Verdict::undecided;
  /// The verdict's cause, as a sentence.
  std::string reason;
  std::vector<std::string> names;
  Placement placement;

  /// The states of a zero-time loop, in order.
  std::vector<Place> loop;

  bool consistent = false;
  std::vector<Wait> waits;
  std::vector<Wait> mismatches;

  /// From `lead_in` on, the states repeat with this period. It is zero if they were not found to.
  Duration period;
  Time lead_in;
  /// Of one period.
  std::size_t steps = 0;
  std::vector<Step> sequence;

  /// In cores: of activities, inputs and mandatory computations, and of optional ones.
  double utilization = 0;
  double optional_utilization = 0;

  /// Whether the work fits the workers with preemption, and whether it also does as it is run.
  bool feasible = false;
  bool schedulable = false;
  std::optional<Witness> witness;
  std::vector<State> states;

  /// The fewest workers on which it was found to fit.
  std::optional<Placement> fewest;
  /// The highest load at which `placement` was found to fit. It is infinite if nothing has a cost.
  std::optional<double> max_load;

  /// For a C++ model, those of its `DeclaredDesign`.
  std::vector<std::string> assumptions{};
  /// The first of them, under `wrt` or when anchored at completion.
  std::vector<ResponseTest> tests{};
};

/// Throws `SetupError` if the question makes no sense.
[[nodiscard]] Analysis analyze(const Design& design, const Question& question = {});

[[nodiscard]] std::string_view to_string(Analysis::Verdict verdict);
[[nodiscard]] std::string_view to_string(Analysis::Witness::Kind kind);

}  // namespace tactus::machine
