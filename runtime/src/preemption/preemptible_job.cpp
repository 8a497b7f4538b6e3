// `send` is inlined into the model and takes no lock, so an output on another thread needs other
// routes.
#include "preemption/preemptible_job.hpp"

#include "model/access.hpp"

namespace tactus::detail {

PreemptibleJob::~PreemptibleJob() {
  take_messages(Verdict::terminate, [](std::uint32_t, Duration, MessageBlock&) {});
}

void PreemptibleJob::begin(const Order& order, bool gets_thread) {
  order_ = order;
  std::vector<Execution::Slice> slices = std::move(execution_.slices);
  slices.clear();
  execution_ = {};
  execution_.slices = std::move(slices);
  verdict_ = Verdict::run;
  is_over_ = false;
  interruption_.reset();
  asked_to_stop_at_ = infinity;
  state_ = home_.worker << holder_shift;
  if (!gets_thread) return;

  Access::identity(*model_).interruption = &interruption_;
  Access::for_each_route(*model_, [this](Route& route) {
    own_writers_.push_back(std::exchange(route.writer, &outbox_.writer_like(*route.writer)));
  });
  outbox_.open();
}

void PreemptibleJob::resume_from(const TaskProgress& progress, unsigned workers) {
  for (const auto [worker, start, end] : progress.slices)
    add_slice({worker < workers ? worker : home_.worker, start, end});
  verdict_ = progress.verdict;
  is_over_ = progress.stage == TaskProgress::Stage::returned;
}

void PreemptibleJob::add_to(TaskProgress& progress) const {
  progress.stage = is_over_ ? TaskProgress::Stage::returned : TaskProgress::Stage::running;
  progress.verdict = verdict_;
  progress.slices = execution_.slices;
}

void PreemptibleJob::restore_routes() {
  if (std::exchange(Access::identity(*model_).interruption, nullptr) == nullptr) return;
  auto writer = own_writers_.begin();
  Access::for_each_route(*model_, [&writer](Route& route) { route.writer = *writer++; });
  own_writers_.clear();
}

void PreemptibleJob::add_slice(const Execution::Slice& slice) {
  if (slice.end <= slice.start) return;
  execution_.given += slice.end - slice.start;
  std::vector<Execution::Slice>& slices = execution_.slices;
  if (!slices.empty() && slices.back().worker == slice.worker && slices.back().end == slice.start) {
    slices.back().end = slice.end;
  } else {
    slices.push_back(slice);
  }
}

WallTime PreemptibleJob::expiry(const Pace& pace) const {
  const WallTime stop_at = pace.wall(order_.stop_at);
  return has_started() || stop_at.is_infinite() ? stop_at
                                                : stop_at - order_.wcet + Duration::from_ns(1);
}

void PreemptibleJob::stop(WallTime now) {
  if (thread_ == nullptr) {
    verdict_ = order_.is_optional && !has_started() ? Verdict::discard : Verdict::terminate;
    return;
  }
  // The thread gives the verdict, since it may just have ended in time.
  asked_to_stop_at_ = std::min(asked_to_stop_at_.load(), now);
  interruption_.request_stop();
}

void PreemptibleJob::run_here(const Pace& pace) {
  interruption_.reset(pace.wall(order_.stop_at));
  const Duration start = monotonic_now() - pace.wall({});
  run_output(pace);
  add_slice({home_.worker, start, execution_.end});
}

void PreemptibleJob::run_output(const Pace& pace) {
  const Duration began = thread_cpu_time();
  while (order_.work && thread_cpu_time() - began < *order_.work && !interruption_.poll()) {
  }
  try {
    if (!interruption_.is_stopping()) Access::output(*model_);
  } catch (...) {
    execution_.failure = std::current_exception();
  }
  const WallTime now = monotonic_now();
  execution_.has_called_output = true;
  execution_.cpu_time = thread_cpu_time() - began;
  execution_.end = now - pace.wall({});
  if (interruption_.is_stopping() || now > pace.wall(order_.stop_at)) verdict_ = Verdict::terminate;
}

}  // namespace tactus::detail
