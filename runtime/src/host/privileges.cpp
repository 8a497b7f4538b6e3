// The system calls behind the real-time options.
#include "host/privileges.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace tactus::detail {

std::optional<std::string> request_fifo(int priority) {
  const sched_param parameters{.sched_priority = priority};
  const int error = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
  if (error == 0) return std::nullopt;
  return fmt::format("SCHED_FIFO was refused ({}); it needs CAP_SYS_NICE or `ulimit -r {}`",
                     std::generic_category().message(error), priority);
}

std::optional<std::string> request_locked_memory() {
  if (mlockall(MCL_CURRENT) == 0) return std::nullopt;
  return fmt::format(
      "locking memory was refused ({}); it needs CAP_IPC_LOCK or a larger `ulimit -l`",
      std::generic_category().message(errno));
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

}  // namespace tactus::detail
