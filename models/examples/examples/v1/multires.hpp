// The multires example as release 1.0 had it. It is kept to replay the recordings of that release,
// so its names and its behaviour must not change.
#pragma once

#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::examples::v1 {

using namespace std::chrono_literals;

/// Of a chord, in degrees, from the coarsest resolution to the finest.
inline constexpr std::array central_angles{10, 5, 2};

struct Question {
  std::uint64_t number;
  double radius;
  Duration deadline;
};

struct Answer {
  std::uint64_t number;
  std::size_t resolution;
  double circumference;
};

class ChordProcessor final : public Atomic {
 public:
  Input<Question> question{this, "question"};
  Output<Answer> answer{this, "answer"};

  Duration time_needed;

  explicit ChordProcessor(std::size_t resolution) : answer_{0, resolution, 0} {}

 private:
  static constexpr Duration slowest_service = 600us;

  Next external(Duration /*elapsed*/) override {
    if (!question.empty()) {
      begin(question.front());
      return passive();
    }
    if (sum_.result()->ending() != Ending::done) return passive();
    answer_.circumference = sum_.result()->value();
    return after(0s);
  }

  void output() const override { answer.send(answer_); }

  void begin(const Question& asked) {
    const int angle = central_angles.at(answer_.resolution);
    const double mean_wait = random().uniform() * static_cast<double>(slowest_service.count());
    std::vector<Duration> replies(static_cast<std::size_t>(360 / angle));
    Duration takes;
    for (Duration& reply : replies)
      reply = takes += Duration::from_ns(std::llround(random().exponential(mean_wait)));

    answer_.number = asked.number;
    time_needed += takes;
    sum_.start({takes, asked.deadline},
               [replies, angle, radius = asked.radius](const ActivityContext& context) {
                 double sum = 0;
                 for (const Duration reply : replies) {
                   if (!context.wait_until(reply)) break;
                   sum += 2 * radius * std::sin(angle * std::numbers::pi / 360);
                 }
                 return sum;
               });
  }

  Activity<double> sum_{this, "sum"};
  Answer answer_;
};

class Server final : public Atomic {
 public:
  Input<Question> question{this, "question"};
  Input<Answer> results{this, "results"};
  Output<Question> work{this, "work"};
  Output<std::optional<Answer>> answer{this, "answer"};

  std::array<std::uint64_t, central_angles.size()> in_time{};

 private:
  Next external(Duration /*elapsed*/) override {
    if (!question.empty()) {
      asked_ = question.front();
      best_.reset();
      return after(0s);
    }
    for (const Answer& result : results) {
      if (!is_collecting_ || result.number != asked_.number) continue;
      ++in_time.at(result.resolution);
      if (!best_ || result.resolution > best_->resolution) best_ = result;
    }
    return resume();
  }

  void output() const override {
    if (is_collecting_) {
      answer.send(best_);
    } else {
      work.send(asked_);
    }
  }

  Next internal() override {
    is_collecting_ = !is_collecting_;
    return is_collecting_ ? after(asked_.deadline) : passive();
  }

  Question asked_{};
  bool is_collecting_ = false;
  std::optional<Answer> best_;
};

/// Asks for the circumference of the unit circle, again and again.
class Client final : public Atomic {
 public:
  Input<std::optional<Answer>> answer{this, "answer"};
  Output<Question> question{this, "question"};

  std::uint64_t answered = 0;
  std::array<std::uint64_t, central_angles.size()> selected{};
  std::array<double, central_angles.size()> circumference{};

  Client(std::uint64_t requests, Duration deadline) : requests_{requests}, deadline_{deadline} {}

 private:
  Next start() override { return after(0s); }
  void output() const override { question.send({answered, 1, deadline_}); }
  Next external(Duration /*elapsed*/) override {
    if (const std::optional<Answer>& best = answer.front()) {
      ++selected.at(best->resolution);
      circumference.at(best->resolution) = best->circumference;
    }
    return ++answered < requests_ ? after(0s) : passive();
  }

  std::uint64_t requests_;
  Duration deadline_;
};

class Multiresolution final : public Coupled {
 public:
  Client& client;
  Server& server = add<Server>("server");
  std::vector<const ChordProcessor*> processors;

  Multiresolution(std::uint64_t requests, Duration deadline)
      : Coupled{"multires"}, client{add<Client>("client", requests, deadline)} {
    connect(client.question, server.question);
    connect(server.answer, client.answer);
    for (std::size_t i = 0; i < central_angles.size(); ++i) {
      processors.push_back(&add<ChordProcessor>("processor" + std::to_string(i), i));
      connect(server.work, processors.back()->question);
      connect(processors.back()->answer, server.results);
    }
  }
};

}  // namespace tactus::examples::v1
