// An event's next peer is drawn on arrival, since an output function may not change the state.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <tactus/synthetic/phold.hpp>
#include <tactus/tactus.hpp>
#include <utility>

namespace tactus::synthetic {
namespace {

constexpr double max_population = 1e7;
constexpr std::uint64_t checksum_prime = 0x100000001b3;

struct Event {};

}  // namespace

class Phold::Process final : public Atomic {
 public:
  Input<Event> in{this, "in"};
  OutputArray<Event> out;

  Process(Arena& arena, const Shape& shape)
      : out{this, "out", static_cast<std::size_t>(shape.peers), arena},
        mean_hold_ns_{static_cast<double>(shape.mean_hold.count())},
        initial_events_{shape.events} {}

  void add_to(Counts& counts) const {
    counts.hops += hops_;
    counts.held += later_.size() + (first_ == nothing ? 0 : 1);
    counts.checksum = (counts.checksum * checksum_prime) + checksum_;
  }

 private:
  using Departure = std::pair<Time, std::size_t>;

  Next start() override {
    for (int i = 0; i < initial_events_; ++i) hold();
    return until_departure();
  }
  void output() const override { out[first_.second].send({}); }
  Next internal() override {
    first_ = later_.empty() ? nothing : later_.top();
    if (!later_.empty()) later_.pop();
    return until_departure();
  }
  Next external(Duration /*elapsed*/) override {
    for (std::size_t i = 0; i < in.size(); ++i) {
      hold();
      ++hops_;
      checksum_ = (checksum_ * checksum_prime) + static_cast<std::uint64_t>(now().count());
    }
    return until_departure();
  }

  void hold() {
    const Duration span = Duration::from_ns(std::llround(random().exponential(mean_hold_ns_)));
    Departure departure{now() + span, random().below(out.size())};
    if (departure < first_) std::swap(departure, first_);
    if (departure != nothing) later_.push(departure);
  }

  Next until_departure() const { return after(first_.first - now()); }

  static constexpr Departure nothing{infinity, SIZE_MAX};

  // Half the time a model holds one event, and then it need not follow a pointer.
  Departure first_ = nothing;
  std::priority_queue<Departure, std::vector<Departure>, std::greater<>> later_;
  double mean_hold_ns_;
  int initial_events_;
  std::uint64_t hops_ = 0;
  std::uint64_t checksum_ = 0;
};

Phold::Phold(const Shape& shape) : Coupled{"phold"} {
  if (std::min({shape.models, shape.events, shape.peers}) < 1) {
    throw SetupError{"PHOLD needs at least one model, one event and one peer"};
  }
  if (1.0 * shape.models * std::max(shape.events, shape.peers) > max_population) {
    throw SetupError{
        fmt::format("PHOLD with {} models is past the limit of {:.0f} events or couplings",
                    shape.models, max_population)};
  }
  if (shape.mean_hold <= Duration{} || shape.mean_hold > std::chrono::hours{24}) {
    throw SetupError{"PHOLD's mean hold must be from 1ns to a day, but is " +
                     to_string(shape.mean_hold)};
  }
  for (int i = 0; i < shape.models; ++i) {
    processes_.push_back(&add<Process>(fmt::format("process[{}]", i), arena(), shape));
  }
  Random random{shape.seed};
  for (const Process* process : processes_) {
    for (const Output<Event>& port : process->out) {
      connect(port, processes_[random.below(processes_.size())]->in, shape.lookahead);
    }
  }
}

Phold::Counts Phold::counts() const {
  Counts counts;
  for (const Process* process : processes_) process->add_to(counts);
  return counts;
}

}  // namespace tactus::synthetic
