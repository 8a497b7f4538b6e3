// The timing experiment of the RTDEVS/CORBA dissertation: generators that are all in step, and a
// model that notes how their jobs reach it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::examples {

/// Sends the numbers from zero up, one each period.
class NumberedGenerator final : public Atomic {
 public:
  Output<std::size_t> out{this, "out"};

  NumberedGenerator(std::size_t jobs, Duration period, Duration cost)
      : jobs_{jobs}, period_{period}, cost_{cost} {}

 private:
  Next start() override { return after(period_).wcet(cost_); }
  void output() const override { out.send(number_); }
  Next internal() override { return ++number_ < jobs_ ? start() : passive(); }

  std::size_t jobs_;
  Duration period_;
  Duration cost_;
  std::size_t number_ = 0;
};

/// Stands where the dissertation has its processor.
class ArrivalMeter final : public Atomic {
 public:
  /// The jobs of one number. Bags count from zero.
  struct Round {
    std::size_t jobs = 0;
    std::size_t first_bag = 0;
    std::size_t last_bag = 0;
  };

  Input<std::size_t> in{this, "in"};

  std::vector<Round> rounds;

  explicit ArrivalMeter(std::size_t count) : rounds(count) {}

 private:
  Next external(Duration /*elapsed*/) override {
    for (const std::size_t number : in) {
      Round& round = rounds[number];
      if (round.jobs++ == 0) round.first_bag = bags_;
      round.last_bag = bags_;
    }
    ++bags_;
    return passive();
  }

  std::size_t bags_ = 0;
};

/// The models are dealt out over the workers of all ranks, the meter first.
class JitterTrial final : public Coupled {
 public:
  struct Shape {
    unsigned generators = 2;
    std::size_t rounds = 200;
    Duration period = std::chrono::milliseconds{2};
    /// What each job takes of its generator's core.
    Duration cost{};
  };

  /// Of the steady state, which leaves out the first tenth of the rounds.
  struct Result {
    /// For each round, from the start of the bag with its first job to that of the bag with its
    /// last.
    std::vector<Duration> jitter;
    /// Rounds whose jobs all came in one bag.
    std::size_t complete = 0;
  };

  explicit JitterTrial(const Shape& shape)
      : Coupled{"jitter"}, shape_{shape}, meter_{&add<ArrivalMeter>("processor", shape.rounds)} {
    meter_->place_on(0);
    for (unsigned i = 0; i < shape.generators; ++i) {
      auto& generator = add<NumberedGenerator>("generator" + std::to_string(i), shape.rounds,
                                               shape.period, shape.cost);
      generator.place_on(i + 1);
      connect(generator.out, meter_->in);
    }
  }

  /// A model knows only model time, so the clock's readings come from the job records.
  void watch(Runtime& runtime) {
    runtime.observe_jobs([this](const JobRecord& job) {
      if (job.model == meter_ && job.is_input) bag_starts_.push_back(job.start);
    });
  }

  /// Empty on all ranks but the meter's.
  [[nodiscard]] Result result() const {
    Result result;
    for (std::size_t i = shape_.rounds / 10; i < shape_.rounds; ++i) {
      const auto& [jobs, first, last] = meter_->rounds[i];
      if (jobs < shape_.generators) continue;
      result.jitter.push_back(bag_starts_.at(last) - bag_starts_.at(first));
      if (first == last) ++result.complete;
    }
    return result;
  }

 private:
  Shape shape_;
  ArrivalMeter* meter_;
  std::vector<Duration> bag_starts_;
};

}  // namespace tactus::examples
