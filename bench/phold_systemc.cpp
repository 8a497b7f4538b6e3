// The PHOLD of tactus::synthetic, with its default shape, written for SystemC to be compared with
// it. It uses method processes, which are the faster kind. Prints its events and its seconds.
#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <deque>
#include <queue>
#include <systemc>
#include <tactus/random.hpp>
#include <tactus/synthetic/phold.hpp>

namespace {

using sc_core::sc_time;

constexpr tactus::synthetic::Phold::Shape shape;

sc_time in_ns(std::int64_t ns) { return sc_time::from_value(static_cast<sc_time::value_type>(ns)); }

class Process final : public sc_core::sc_module {
 public:
  SC_HAS_PROCESS(Process);

  std::vector<Process*> peers;
  std::uint64_t hops = 0;

  Process(const sc_core::sc_module_name& name, std::uint64_t seed)
      : sc_module{name}, random_{seed} {
    SC_METHOD(arrive);
    sensitive << arrivals_;
    dont_initialize();
    SC_METHOD(depart);
    sensitive << departure_;
    dont_initialize();
  }

 private:
  using Departure = std::pair<sc_time, std::size_t>;

  void start_of_simulation() override {
    for (int i = 0; i < shape.events; ++i) hold();
  }

  void arrive() {
    ++hops;
    hold();
  }

  void depart() {
    peers[held_.top().second]->arrivals_.notify(in_ns(shape.lookahead.count()));
    held_.pop();
    if (!held_.empty()) departure_.notify(held_.top().first - sc_core::sc_time_stamp());
  }

  /// Of two notifications, SystemC keeps the earlier.
  void hold() {
    const sc_time span =
        in_ns(std::llround(random_.exponential(static_cast<double>(shape.mean_hold.count()))));
    held_.emplace(sc_core::sc_time_stamp() + span, random_.below(peers.size()));
    departure_.notify(span);
  }

  sc_core::sc_event_queue arrivals_;
  sc_core::sc_event departure_;
  std::priority_queue<Departure, std::vector<Departure>, std::greater<>> held_;
  tactus::Random random_;
};

}  // namespace

int sc_main(int /*argc*/, char* /*argv*/[]) {  // NOLINT(*-c-arrays): SystemC declares it so
  sc_core::sc_set_time_resolution(1, sc_core::SC_NS);
  tactus::Random random;
  std::deque<Process> processes;
  for (int i = 0; i < shape.models; ++i)
    processes.emplace_back(fmt::format("process{}", i).c_str(), random());
  for (Process& process : processes) {
    for (int i = 0; i < shape.peers; ++i)
      process.peers.push_back(&processes[random.below(processes.size())]);
  }

  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  const auto began = std::chrono::steady_clock::now();
  sc_core::sc_start(5, sc_core::SC_MS);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
  std::uint64_t hops = 0;
  for (const Process& process : processes) hops += process.hops;
  fmt::print("events {}\nseconds {}\n", hops, took.count());
  return 0;
}
