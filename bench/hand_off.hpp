// The least that a message between two CPUs can cost: a bare moodycamel hand-off.
#pragma once

#include <concurrentqueue.h>
#include <sched.h>

#include <chrono>
#include <tactus/host.hpp>
#include <thread>

namespace tactus::bench {

inline constexpr int inputs = 4000;
/// Longer than the default window, and long enough for a worker that may sleep to do so.
inline constexpr Duration gap = std::chrono::microseconds{400};

inline Duration clock_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

template <class Body>
std::jthread thread_on(unsigned cpu, Body body) {
  return std::jthread{[cpu, body] {
    cpu_set_t set{};
    CPU_SET(cpu, &set);
    sched_setaffinity(0, sizeof set, &set);
    body();
  }};
}

template <class Send>
void send_all(unsigned cpu, Send send) {
  thread_on(cpu, [&send] {
    for (int i = 0; i < inputs; ++i) {
      for (const Duration due = clock_now() + gap; clock_now() < due;) {
      }
      send(clock_now());
    }
  });
}

inline Histogram bare_hand_off(const Host& host) {
  Histogram latency;
  latency.reserve();
  moodycamel::ConcurrentQueue<Duration> queue;
  std::jthread taker = thread_on(host.cpus[0], [&] {
    for (int i = 0; i < inputs; ++i) {
      Duration sent;
      while (!queue.try_dequeue(sent)) {
      }
      latency.record(clock_now() - sent);
    }
  });
  send_all(host.cpus[1], [&queue](Duration sent) { queue.enqueue(sent); });
  taker.join();
  return latency;
}

}  // namespace tactus::bench
