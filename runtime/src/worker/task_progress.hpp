// How far a model has come with its present state, outside logical mode. With its timer and its
// messages, this lets another engine finish a job that was ready, preempted or half done.
#pragma once

#include <cstdint>
#include <tactus/archive.hpp>
#include <tactus/profile.hpp>
#include <vector>

#include "events/tag.hpp"
#include "worker/execution.hpp"

namespace tactus::detail {

enum class Verdict : std::uint8_t { run, discard, terminate };

struct TaskProgress {
  enum class Stage : std::uint8_t {
    waiting,   ///< Its computation has not begun.
    running,   ///< That is preemptible, and has been handed over.
    returned,  ///< It has come back with a verdict, and its messages have yet to be sent.
    open,      ///< They have been sent or dropped, and its transition is left.
  };

  Tag present;
  Stage stage = Stage::waiting;
  Verdict verdict = Verdict::run;
  /// Whether its deadline has been seen to pass.
  bool has_missed = false;
  /// Of a preemptible computation, so far.
  std::vector<Execution::Slice> slices{};
  /// Whether that had left its own worker's queue.
  bool is_shared = false;

  // Of an open computation, as in `Record`, if it has one.
  bool has_record = false;
  Duration release{};
  Duration start{};
  Duration end{};
  Duration preempted{};

  void checkpoint(Archive& archive) {
    archive(present, stage, verdict, has_missed, is_shared, has_record, release, start, end,
            preempted);
    slices.resize(archive.count(slices.size()));
    for (Execution::Slice& slice : slices) archive(slice.worker, slice.start, slice.end);
  }
};

}  // namespace tactus::detail
