// What a recording holds: each way in which a run departed from the logical one.
//
// Each model's steps come in order, and a message is never taken before its own step. So a run is
// an ordinary Parallel DEVS run in which some messages were put off and some outputs left out, and
// going through the steps in order with those changes repeats it, however it was scheduled.
#pragma once

#include <cstdint>
#include <string>
#include <tactus/options.hpp>
#include <vector>

#include "events/tag.hpp"
#include "model/mix.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

struct Entry {
  enum class Kind : std::uint8_t {
    input,      ///< `bytes` came from outside, on the model's port `other`.
    late,       ///< A message from the model `other` was put off to `then`. Of one sender's
                ///< messages for one step, the late ones are the last.
    discard,    ///< The computation was discarded.
    terminate,  ///< It was terminated.
    send,       ///< Anchored at completion, its messages left at `then`.
    start,      ///< Anchored at completion, the next state started at `then`.
  };

  Kind kind = Kind::input;
  std::uint32_t model = 0;
  Tag tag;
  std::uint32_t other = 0;
  Tag then;
  std::string bytes;
};

/// A model's part in a run.
struct JobHistory {
  /// Its outputs and transitions. A run can end with work undone, and so must its replay.
  std::uint64_t jobs = 0;
  /// Of their steps and the sizes of their bags.
  std::uint64_t digest = 0;

  void add(Tag step, std::size_t messages) {
    ++jobs;
    for (const std::int64_t part :
         {step.time.count(), step.step, static_cast<std::int64_t>(messages)})
      digest = mix(digest + static_cast<std::uint64_t>(part));
  }

  /// With the time of the next timer, or a model that went on for longer would pass for the same.
  [[nodiscard]] JobHistory ending_at(Time timer) const {
    return {jobs, mix(digest + static_cast<std::uint64_t>(timer.count()))};
  }

  friend bool operator==(const JobHistory&, const JobHistory&) = default;
};

struct RecordedRun {
  struct Model {
    std::string path;
    JobHistory history;
  };

  std::uint64_t seed = 0;
  Anchor anchor = Anchor::schedule;
  /// A replay that runs until then does all that the run did, even at later times: anchored at
  /// completion, a job can be due before its model is free.
  Time end;
  /// Digests of the couplings between models, and of those to observers.
  std::uint64_t couplings = 0;
  std::uint64_t observed = 0;
  /// By `ModelId`, and then the observers.
  std::vector<Model> models;
  /// Each model's in the order in which they were made.
  std::vector<Entry> entries;

  /// With nothing on it yet.
  [[nodiscard]] static RecordedRun blank(const Plan& plan, const Options& options);
  /// Throws `SetupError` unless it is a recording of the same model as that `blank` one.
  void check_against(const RecordedRun& blank) const;
};

}  // namespace tactus::detail
