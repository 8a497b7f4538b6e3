// Gives the outside inputs of one worker their model times, on the real clock.
//
// With a finite window an input has the time at which it was sent, or joins an instant that came at
// most a window before. What it causes elsewhere can then be late. With an infinite window nothing
// may be, so it has the time at which it was taken, and the input bound tells the others of that.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "links/input_bound.hpp"
#include "worker/task.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class LiveInputs {
 public:
  LiveInputs(Worker& worker, const Context& context, std::span<Task> tasks);

  /// No input gets a time before `from`.
  void begin_run(Time from);
  /// Posts what has come, and returns a reading of the clock that is no earlier. From `until` on,
  /// the inlets' inputs are left in their queues.
  WallTime take_in(WallTime until);
  /// Whether the last call left inputs from before `end` behind, for which no bell will ring again.
  [[nodiscard]] bool may_have_more(Time end) const;
  /// Call it when a model may have started an activity, before the worker publishes.
  void reopen();

 private:
  struct Source {
    const InletRoute* route;
    const Task* receiver;  // The first, if it has any.
    Tag last;              // Of the last input that went at once.
    Tag due;               // When the last of all reaches that receiver.
    std::array<Arrival, arrival_batch> buffer;
    std::span<Arrival> fetched;
    /// Its queue may have more that was sent from then on.
    WallTime more_from = infinity;
  };

  [[nodiscard]] bool fetch(bool takes);
  [[nodiscard]] bool is_live() const;
  void admit(Source& source, Time earliest);
  [[nodiscard]] Tag join(const Source& source, Time time) const;
  void set_input_bound(InputBound::State state);

  Worker* worker_;
  const Pace* pace_;
  Duration window_;
  InputBound* input_bound_;
  bool is_open_ = false;
  std::vector<Source> sources_;
  Time from_;
};

}  // namespace tactus::detail
