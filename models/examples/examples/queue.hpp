// The M/M/c queue: customers come at random, and wait in one line for any of c servers.
#pragma once

#include <deque>
#include <functional>
#include <queue>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::examples {

/// Sends the time of each arrival.
class Arrivals final : public Atomic {
 public:
  Output<Time> out{this, "out"};

  explicit Arrivals(Duration mean) : mean_{mean} {}

 private:
  Next start() override { return internal(); }
  void output() const override { out.send(now()); }
  Next internal() override { return after(random().exponential(1.0) * mean_); }

  Duration mean_;
};

/// The line and its servers.
class Station final : public Atomic {
 public:
  Input<Time> in{this, "in"};
  /// Of the line alone: a customer who is being served is not in it.
  Mean wait{this, "wait"};
  TimeWeightedMean length{this, "length"};

  Station(unsigned servers, Duration mean_service)
      : servers_{servers}, mean_service_{mean_service} {}

 private:
  Next internal() override {
    departures_.pop();
    return serve();
  }

  Next external(Duration /*elapsed*/) override {
    line_.insert(line_.end(), in.begin(), in.end());
    return serve();
  }

  Next serve() {
    for (; !line_.empty() && departures_.size() < servers_; line_.pop_front()) {
      wait.record(now() - line_.front());
      departures_.push(now() + random().exponential(1.0) * mean_service_);
    }
    length.set(static_cast<double>(line_.size()));
    return departures_.empty() ? passive() : after(departures_.top() - now());
  }

  unsigned servers_;
  Duration mean_service_;
  std::deque<Time> line_;
  std::priority_queue<Time, std::vector<Time>, std::greater<>> departures_;
};

class Queue final : public Coupled {
 public:
  struct Shape {
    unsigned servers = 1;
    /// Both are means.
    Duration interarrival = std::chrono::milliseconds{1};
    Duration service = std::chrono::microseconds{700};

    [[nodiscard]] double utilization() const {
      return service.seconds() / interarrival.seconds() / servers;
    }

    /// In the steady state, by Erlang's C formula, which comes from the recurrence for his B.
    [[nodiscard]] Duration mean_wait() const {
      const double offered = utilization() * servers;
      double blocked = 1;
      for (unsigned server = 1; server <= servers; ++server)
        blocked = offered * blocked / (server + (offered * blocked));
      const double delayed = blocked / (1 - (utilization() * (1 - blocked)));
      return service * (delayed / (servers - offered));
    }

    /// By Little's law.
    [[nodiscard]] double mean_length() const {
      return mean_wait().seconds() / interarrival.seconds();
    }
  };

  explicit Queue(const Shape& shape) : Coupled{"queue"} { build(*this, shape); }

  static void build(Coupled& top, const Shape& shape) {
    auto& arrivals = top.add<Arrivals>("arrivals", shape.interarrival);
    auto& station = top.add<Station>("station", shape.servers, shape.service);
    top.connect(arrivals.out, station.in);
  }
};

}  // namespace tactus::examples
