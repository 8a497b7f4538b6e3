// What a real-time run may ask of the kernel. Each request returns the cause of its refusal.
#pragma once

#include <pthread.h>

#include <optional>
#include <string>

namespace tactus::detail {

/// For the calling thread.
[[nodiscard]] std::optional<std::string> request_fifo(int priority);

/// Stops the kernel from adding 50 us to each of the calling thread's sleeps. Needs no privilege.
void drop_timer_slack();

/// Gives the calling thread the lowest share of a CPU that it has to share. Needs no privilege.
void lower_priority();

/// Lets the calling thread have a CPU only while no ordinary thread wants it. Needs no privilege.
[[nodiscard]] std::optional<std::string> run_only_when_idle();

/// Puts the calling thread between the ordinary ones and those. Needs no privilege.
void run_behind_workers();

/// Binds another thread to one CPU, and moves it there. If that is refused, it stays where it was.
void move_thread(pthread_t thread, unsigned cpu);

/// Takes the calling thread out of any real-time class that it has inherited, and keeps it from
/// preempting others when it wakes. Needs no privilege.
void stop_preempting();

}  // namespace tactus::detail
