// Carries records from the workers to the calling thread, for observers and chains.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <tactus/profile.hpp>
#include <vector>

#include "links/control.hpp"
#include "plan/model_id.hpp"

namespace tactus::detail {

struct Record {
  JobRecord job;
  ModelId id{};
  /// Whether the model has declared any terms, and so has a profile of its own.
  bool has_terms = false;
  Duration overrun;
  /// What the host took just before the job, and during it.
  Duration lost_before;
  Duration lost_during;
  /// What a computation that was terminated would have taken.
  Duration forgone{};
  /// Of a preemptible computation: how long it did not have a core, once it had started.
  Duration preempted{};
  /// Of a slice: the part that is after the end of its run.
  Duration past_end{};

  [[nodiscard]] Duration work() const { return job.end - job.start - lost_during - preempted; }
};

/// Counts a computation that is over.
inline void tally(ComputationCounts& counts, Outcome outcome) {
  ++counts.released;
  if (outcome == Outcome::met) ++counts.met;
  if (outcome == Outcome::missed) ++counts.missed;
  if (outcome == Outcome::discarded) ++counts.discarded;
}

template <class Item>
class BasicJournal {
 public:
  /// `read` gets each worker's records in order. The last of the `parties` is the calling thread.
  BasicJournal(std::uint32_t parties, Control& control, std::function<void(const Item&)> read);
  BasicJournal(const BasicJournal&) = delete;
  BasicJournal(BasicJournal&&) = delete;
  BasicJournal& operator=(const BasicJournal&) = delete;
  BasicJournal& operator=(BasicJournal&&) = delete;
  ~BasicJournal();

  /// For one worker. It is held back if the reader is a million records behind.
  void write(std::uint32_t worker, const Item& record);

  /// Tells it that the calling thread runs the workers too, and so cannot be waited for.
  void set_reader_writes(bool value) { reader_writes_ = value; }

  /// Has the memory of its queue mapped, so that a worker's first records take no page faults.
  void warm_up();

  /// For the calling thread. If `read` throws, the run is stopped and `finish` throws that.
  void read_some();
  /// The same for a thread that sleeps. Returns when it must look again, if no worker wakes it.
  [[nodiscard]] WallTime poll();
  /// Once the workers have stopped.
  void finish();

 private:
  struct Queue;

  void flush(std::uint32_t worker);

  Control* control_;
  std::uint32_t caller_;
  bool reader_writes_ = false;
  std::function<void(const Item&)> read_;
  std::unique_ptr<Queue> queue_;
  std::atomic<std::size_t> unread_{0};
  /// While it is finite, the reader comes by itself and the workers need not wake it.
  std::atomic<WallTime> next_poll_{infinity};
  std::exception_ptr failure_;
};

using Journal = BasicJournal<Record>;

}  // namespace tactus::detail
