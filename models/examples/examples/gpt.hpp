// Generator, processor, transducer: the first model of every DEVS course.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <tactus/tactus.hpp>

namespace tactus::examples {

struct Job {
  Time created;
};

/// Makes a job every period.
class Generator final : public Atomic {
 public:
  Output<Job> out{this, "out"};

  explicit Generator(Duration period) : period_{period} {}

 private:
  Next start() override { return after(period_); }
  void output() const override { out.send({now()}); }
  Next internal() override { return after(period_); }

  Duration period_;
};

/// Works on one job at a time, and turns away those that come meanwhile.
class Processor final : public Atomic {
 public:
  Input<Job> in{this, "in"};
  Output<Job> done{this, "done"};

  explicit Processor(Duration service) : service_{service} {}

 private:
  Next external(Duration /*elapsed*/) override {
    if (job_) return resume();
    job_ = in.front();
    return after(service_);
  }
  void output() const override {
    if (job_) done.send(*job_);
  }
  Next internal() override {
    job_.reset();
    return passive();
  }

  Duration service_;
  std::optional<Job> job_;
};

/// Keeps the score.
class Transducer final : public Atomic {
 public:
  struct Score {
    std::uint64_t generated = 0;
    std::uint64_t solved = 0;
    Duration total_turnaround;
    /// Bags of new jobs, and those among them that held one from every generator.
    std::uint64_t bags = 0;
    std::uint64_t complete_bags = 0;
  };

  Input<Job> arrived{this, "arrived"};
  Input<Job> solved{this, "solved"};

  explicit Transducer(unsigned generators) : generators_{generators} {}

  [[nodiscard]] const Score& score() const { return score_; }

 private:
  Next external(Duration /*elapsed*/) override {
    score_.generated += arrived.size();
    if (!arrived.empty()) ++score_.bags;
    if (arrived.size() == generators_) ++score_.complete_bags;
    for (const Job& job : solved) {
      ++score_.solved;
      score_.total_turnaround += now() - job.created;
    }
    return passive();
  }

  unsigned generators_;
  Score score_;
};

/// With several generators on several workers, it shows what the confluent window is for: their
/// jobs are of one instant, and should reach the transducer as one bag.
class Gpt final : public Coupled {
 public:
  struct Shape {
    unsigned generators = 1;
    Duration period = std::chrono::milliseconds{1};
    Duration service = std::chrono::microseconds{2500};
  };

  explicit Gpt(const Shape& shape)
      : Coupled{"gpt"}, transducer_{&add<Transducer>("transducer", shape.generators)} {
    auto& processor = add<Processor>("processor", shape.service);
    connect(processor.done, transducer_->solved);
    for (unsigned i = 0; i < shape.generators; ++i) {
      auto& generator = add<Generator>("generator[" + std::to_string(i) + ']', shape.period);
      connect(generator.out, processor.in);
      connect(generator.out, transducer_->arrived);
    }
  }

  [[nodiscard]] const Transducer::Score& score() const { return transducer_->score(); }

 private:
  Transducer* transducer_;
};

}  // namespace tactus::examples
