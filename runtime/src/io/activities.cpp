// A job is shared with the thread that works on it, so a slot can let go of it at any time.
#include "io/activities.hpp"

#include <fmt/format.h>

#include <future>
#include <tactus/error.hpp>

#include "host/lock_free_stack.hpp"
#include "host/thread_sanitizer.hpp"
#include "model/access.hpp"

namespace tactus::detail {
namespace {

/// How often a worker that waits for an activity looks for a stop.
constexpr std::chrono::milliseconds stop_poll{1};

Tag later_by(Tag present, Duration span) {
  return span == Duration{} ? present.next() : Tag{present.time + span};
}

void burn(Duration work, const ActivityContext& context) {
  const Duration until = thread_cpu_time() + work;
  while (thread_cpu_time() < until && !context.stop_requested()) {
  }
}

}  // namespace

struct Activities::Job {
  /// On a thread of the pool.
  void perform() {
    try {
      result = std::exchange(work, {})(clock != nullptr
                                           ? ActivityContext{stop.get_token(), speed, *clock}
                                           : ActivityContext{stop.get_token(), std::nullopt});
    } catch (...) {
      failure = std::current_exception();
    }
    ended = monotonic_now();
    tsan_release(this);
    done.set_value();
  }

  std::uint32_t slot = 0;
  const ModelClock* clock = nullptr;  // Null off the real clock.
  double speed = 1;
  /// Known at once, though a stop may take a moment to be requested.
  std::atomic<bool> is_dropped{false};
  std::stop_source stop;
  ActivityPort::Work work;
  std::pair<Ending, AnyMessage> result;
  std::exception_ptr failure;
  WallTime ended;
  std::promise<void> done;
  std::future<void> is_done = done.get_future();
};

struct Activities::Endings {
  LockFreeStack<std::shared_ptr<Job>> jobs;
};

ActivityPort::ActivityPort(Atomic* owner, std::string name, const Coder* coder, Blank blank,
                           Interrupt interrupt)
    : InputPort{owner, std::move(name), coder}, blank_{blank}, interrupt_{interrupt} {
  Access::identity(*owner).ports.edit().back().is_activity = true;
}

void ActivityPort::launch(const ActivityTerms& terms, Work work) {
  if (terms.takes < Duration{} || terms.takes.is_infinite() || terms.deadline < Duration{}) {
    throw Error{
        fmt::format("the activity {} takes {} and has a deadline of {}, but neither can be "
                    "negative and the first must be finite",
                    name(), to_string(terms.takes), to_string(terms.deadline))};
  }
  Activities::ask(*this, {{terms, std::move(work)}});
}

void ActivityPort::cancel() { Activities::ask(*this, std::nullopt); }

Activities::Activities(Setup setup)
    : pool_{setup.pool},
      pace_{setup.pace},
      control_{setup.control},
      worker_{setup.worker},
      are_charged_{setup.are_charged},
      slots_(setup.members.size()),
      alarms_{slots_.size()},
      endings_{share_between_threads<Endings>()} {
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    slots_[index].member = setup.members[index];
    setup.members[index].port->service_ = this;
    setup.members[index].port->slot_ = index;
  }
}

Activities::~Activities() {
  const bool has_threads = pool_ != nullptr && !pool_->has_forked();
  for (Slot& slot : slots_) {
    slot.member.port->service_ = nullptr;
    if (has_threads) drop_job(slot);
  }
  tsan_release(endings_.get());
}

void Activities::ask(ActivityPort& port, std::optional<Request> request) {
  Activities* const self = port.service_;
  if (self == nullptr || !self->is_open_) {
    throw Error{
        fmt::format("the activity {} can be started or cancelled only in start() or a "
                    "transition",
                    port.name())};
  }
  Slot& slot = self->slots_[port.slot_];
  slot.request = std::move(request);
  if (!std::exchange(slot.is_asked, true)) self->asked_.push_back(port.slot_);
}

bool Activities::is_starting(const Atomic& model) {
  return std::ranges::any_of(
      Access::identity(model).ports.entries(), [&model](const PortEntry& entry) {
        if (!entry.is_activity) return false;
        const auto& port =
            static_cast<const ActivityPort&>(*entry.port_of(model));  // NOLINT(*-downcast)
        return port.service_ != nullptr && port.service_->slots_[port.slot_].request.has_value();
      });
}

std::span<const Address> Activities::close(Tag present) {
  is_open_ = false;
  replaced_.clear();
  for (const std::uint32_t index : asked_) {
    Slot& slot = slots_[index];
    slot.is_asked = false;
    replaced_.push_back(slot.member.address);
    if (slot.is_pending) ++counts_.cancelled;
    vacate(index);
    std::optional<Request> request = std::exchange(slot.request, std::nullopt);
    if (request && pool_ != nullptr) launch(index, std::move(*request), present);
  }
  asked_.clear();
  return replaced_;
}

std::function<void()> Activities::defer_requests() {
  is_open_ = false;
  if (asked_.empty()) return {};
  std::vector<std::pair<ActivityPort*, std::optional<Request>>> requests;
  for (const std::uint32_t index : std::exchange(asked_, {}))
    requests.emplace_back(slots_[index].member.port, std::move(slots_[index].request));
  return [requests = std::move(requests)] {
    for (const auto& [port, request] : requests) ask(*port, request);
  };
}

void Activities::launch(std::uint32_t index, Request request, Tag present) {
  const bool is_real = pace_ != nullptr;
  const ActivityTerms& terms = request.terms;
  Slot& slot = slots_[index];
  ++counts_.started;
  slot.is_pending = true;
  slot.is_in_time = !is_real && terms.takes <= terms.deadline;
  slot.started = present;
  slot.is_stand_in = !request.work;
  slot.stand_in_end = later_by(present, terms.takes);
  slot.deadline = later_by(present, terms.deadline);
  const Tag alarm = slot.is_in_time ? later_by(present, terms.takes) : slot.deadline;
  alarms_.set(index, alarm);
  slot.earliest = is_real && request.work
                      ? present.time
                      : std::min(present.time + terms.takes, slot.deadline.time);
  if (are_charged_ && terms.takes > Duration{}) {
    slot.work_left = terms.takes;
    queue_for_core(index);
  }
  if (!is_real && !(slot.is_in_time && request.work)) return;

  if (!request.work) {
    request.work = [takes = terms.takes,
                    blank = slot.member.port->blank_](const ActivityContext& context) {
      burn(takes, context);
      return std::pair{Ending::done, blank(Ending::done)};
    };
  }
  slot.job = share_between_threads<Job>();
  slot.job->slot = index;
  if (is_real) {
    slot.job->clock = &pool_->clock();
    slot.job->speed = pace_->speed;
  }
  slot.job->work = std::move(request.work);
  if (is_real) ++running_;
  pool_->submit(alarm.time, [job = slot.job, endings = is_real ? endings_ : nullptr,
                             &bell = control_->signals(worker_).bell] {
    const bool is_wanted = !job->is_dropped;
    if (is_wanted) job->perform();
    try {
      if (is_wanted && endings) {
        endings->jobs.push(job);
        bell.ring();
      }
    } catch (const std::bad_alloc&) {  // NOLINT(*-empty-catch): it is then overdue at its deadline
    }
    tsan_release(job.get());
    if (endings) tsan_release(endings.get());
  });
}

/// A stop token has a spin lock, and its callbacks are the user's. So the request is left to the
/// pool unless the work is known to have ended.
void Activities::drop_job(Slot& slot) {
  if (!slot.job) return;
  slot.job->is_dropped = true;
  tsan_release(slot.job.get());
  auto request_stop = [job = std::move(slot.job), interrupt = slot.member.port->interrupt_] {
    interrupt(job->stop);
    tsan_release(job.get());
  };
  if (slot.is_in_time) {
    request_stop();
  } else {
    pool_->call_soon(std::move(request_stop));
  }
}

void Activities::vacate(std::uint32_t index) {
  Slot& slot = slots_[index];
  if (pace_ != nullptr && slot.job && !slot.is_in_time) --running_;
  std::erase(unfinished_, index);
  drop_job(slot);
  slot.is_pending = false;
  slot.adopted.reset();
  alarms_.erase(index);
}

Time Activities::earliest_for(std::uint32_t model) const {
  Time earliest = infinity;
  for (const Slot& slot : std::ranges::equal_range(
           slots_, model, {}, [](const Slot& each) { return each.member.address.model; })) {
    if (slot.is_pending) earliest = std::min(earliest, slot.earliest);
  }
  return earliest;
}

void Activities::queue_for_core(std::uint32_t index) {
  const auto deadline_of = [this](std::uint32_t other) { return slots_[other].deadline; };
  unfinished_.insert(std::ranges::upper_bound(unfinished_, deadline_of(index), {}, deadline_of),
                     index);
}

void Activities::charge(Duration span) {
  while (span > Duration{} && !unfinished_.empty()) {
    Duration& left = slots_[unfinished_.front()].work_left;
    const Duration spent = std::min(span, left);
    span -= spent;
    left -= spent;
    if (left == Duration{}) unfinished_.erase(unfinished_.begin());
  }
}

void Activities::postpone(Time now, Time from) {
  if (next().time > now) return;
  for (const std::uint32_t index : unfinished_) {
    Slot& slot = slots_[index];
    from += slot.work_left;
    if (alarms_.key_of(index).time > now) continue;
    slot.is_in_time = slot.is_in_time && now < slot.deadline.time;
    alarms_.set(index, std::min(Tag{from}, slot.deadline));
  }
}

bool Activities::have_ended() const { return !endings_->jobs.empty(); }

void Activities::collect(Time earliest) {
  endings_->jobs.take_all([&](const std::shared_ptr<Job>& job) {
    Slot& slot = slots_[job->slot];
    const Time ended = pace_->model(job->ended);
    tsan_release(job.get());
    if (slot.job != job || ended > slot.deadline.time) return;
    slot.is_in_time = true;
    --running_;
    alarms_.set(job->slot,
                std::clamp(Tag{std::max(ended, earliest)}, slot.started.next(), slot.deadline));
  });
}

std::optional<Activities::Delivery> Activities::take() {
  const auto [tag, index] = alarms_.top();
  const Slot& slot = slots_[index];
  Ending ending = slot.is_in_time ? Ending::done : Ending::overdue;
  AnyMessage message;
  if (slot.adopted && slot.is_in_time) {
    ending = slot.adopted->ending;
    message = slot.adopted->result;
  } else if (slot.is_in_time && slot.job) {
    while (slot.job->is_done.wait_for(stop_poll) != std::future_status::ready) {
      if (control_->stopping()) return std::nullopt;
    }
    tsan_acquire(slot.job.get());
    if (slot.job->failure) std::rethrow_exception(slot.job->failure);
    std::tie(ending, message) = std::move(slot.job->result);
  } else {
    message = slot.member.port->blank_(ending);
  }
  if (ending == Ending::done) ++counts_.done;
  if (ending == Ending::failed) ++counts_.failed;
  if (ending == Ending::overdue) ++counts_.overdue;
  vacate(index);
  return Delivery{tag, slot.member.address, std::move(message)};
}

Activities::Pending Activities::end_of(std::uint32_t index) const {
  const Slot& slot = slots_[index];
  const ActivityPort& port = *slot.member.port;
  const Tag alarm = alarms_.key_of(index);
  const auto blank = [&port](Tag tag, Ending ending) {
    return Pending{tag, ending, MessageCopy{port.blank_(ending)}};
  };
  if (slot.adopted && slot.is_in_time) return {alarm, slot.adopted->ending, slot.adopted->result};
  const bool is_running = pace_ != nullptr && slot.job && !slot.is_in_time;
  if (is_running && slot.is_stand_in && slot.stand_in_end <= slot.deadline)
    return blank(slot.stand_in_end, Ending::done);
  if (!slot.job || slot.is_stand_in)
    return blank(alarm, slot.is_in_time ? Ending::done : Ending::overdue);
  // Off the real clock, one that has lost its core for too long is overdue though its work is done.
  if (!is_running && !slot.is_in_time) return blank(alarm, Ending::overdue);

  if (is_running && slot.job->is_done.wait_for(stop_poll) != std::future_status::ready)
    throw SetupError{port.path() +
                     " is still at work on the real clock; run on until it has ended"};
  slot.job->is_done.wait();
  tsan_acquire(slot.job.get());
  if (slot.job->failure) std::rethrow_exception(slot.job->failure);
  return {is_running ? slot.started.next() : alarm, slot.job->result.first,
          MessageCopy{slot.job->result.second}};
}

std::vector<std::pair<const Port*, Activities::Pending>> Activities::pending() const {
  std::vector<std::pair<const Port*, Pending>> all;
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    const Slot& slot = slots_[index];
    if (!slot.is_pending) continue;
    Pending& pending = all.emplace_back(slot.member.port, end_of(index)).second;
    if (std::ranges::count(unfinished_, index) > 0) pending.work_left = slot.work_left;
    pending.deadline = slot.deadline;
    pending.earliest = slot.earliest;
  }
  return all;
}

void Activities::adopt(const ActivityPort& port, Pending pending) {
  Slot& slot = slots_[port.slot_];
  slot.is_pending = true;
  slot.is_in_time = true;
  slot.earliest = std::min(pending.earliest, pending.alarm.time);
  alarms_.set(port.slot_, pending.alarm);
  if (are_charged_ && pending.work_left > Duration{}) {
    slot.work_left = pending.work_left;
    slot.deadline = pending.deadline;
    queue_for_core(port.slot_);
  }
  slot.adopted = std::move(pending);
}

void Activities::add_to(Report& report) const {
  ActivityCounts& total = report.activities;
  const std::uint64_t ended = counts_.done + counts_.failed + counts_.overdue;
  total.started += counts_.started;
  total.done += counts_.done;
  total.failed += counts_.failed;
  total.overdue += counts_.overdue;
  total.cancelled += counts_.cancelled;
  total.pending += static_cast<std::uint64_t>(std::ranges::count(slots_, true, &Slot::is_pending));
  if (pace_ != nullptr) report.outside_inputs += ended;
}

}  // namespace tactus::detail
