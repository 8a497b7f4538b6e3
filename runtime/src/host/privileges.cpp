// The system calls behind the real-time options.
#include "host/privileges.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <system_error>
#include <vector>

namespace tactus::detail {

std::optional<std::string> request_fifo(int priority) {
  const sched_param parameters{.sched_priority = priority};
  const int error = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
  if (error == 0) return std::nullopt;
  return fmt::format("SCHED_FIFO was refused ({}); it needs CAP_SYS_NICE or `ulimit -r {}`",
                     std::generic_category().message(error), priority);
}

void drop_timer_slack() { prctl(PR_SET_TIMERSLACK, 1UL); }

void stop_preempting() {
  const sched_param none{};
  pthread_setschedparam(pthread_self(), SCHED_BATCH, &none);
}

void lower_priority() {
  // On Linux a nice value belongs to the thread.
  constexpr int nicest = 19;
  setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()), nicest);
}

std::optional<std::string> run_only_when_idle() {
  const sched_param none{};
  const int error = pthread_setschedparam(pthread_self(), SCHED_IDLE, &none);
  if (error == 0) return std::nullopt;
  stop_preempting();
  lower_priority();
  return fmt::format("SCHED_IDLE was refused ({}), so preemptible work can delay a worker",
                     std::generic_category().message(error));
}

void run_behind_workers() {
  // A weight of a ninth of a worker's, and 37 times that of a SCHED_IDLE thread.
  constexpr int nicer_by = 10;
  stop_preempting();
  const auto self = static_cast<id_t>(gettid());
  setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + nicer_by);
}

void move_thread(pthread_t thread, unsigned cpu) {
  std::vector<cpu_set_t> sets((cpu / CPU_SETSIZE) + 1);
  CPU_SET(cpu % CPU_SETSIZE, &sets.back());
  pthread_setaffinity_np(thread, sets.size() * sizeof(cpu_set_t), sets.data());
}

}  // namespace tactus::detail
