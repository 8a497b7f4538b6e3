// One resolution: a processor, and the computation server that it asks for each chord.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <numbers>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::examples {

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

struct ChordRequest {
  Question question;
  int angle;
  bool is_first;
  bool is_last;
};

struct Chord {
  std::uint64_t number;
  double length;
};

/// Answers after a random wait. The waits are exponential, around a mean that is drawn once for
/// each question, as if the server had other users at some times and not at others.
class ComputationServer final : public Atomic {
 public:
  Input<ChordRequest> request{this, "request"};
  Output<Chord> chord{this, "chord"};

 private:
  /// Of the question's deadline.
  static constexpr double greatest_mean_wait = 0.03;

  Next external(Duration /*elapsed*/) override {
    for (const auto& [question, angle, is_first, is_last] : request) {
      double& mean = mean_waits_[question.number];
      if (is_first) mean = greatest_mean_wait * random().uniform();
      const Duration wait = question.deadline * (mean * random().exponential(1));
      const double length = 2 * question.radius * std::sin(angle * std::numbers::pi / 360);
      due_.emplace(now() + std::max<Duration>(wait, 1ns), Chord{question.number, length});
      if (is_last) mean_waits_.erase(question.number);
    }
    return next_due();
  }
  void output() const override { chord.send(due_.begin()->second); }
  Next internal() override {
    due_.erase(due_.begin());
    return next_due();
  }

  [[nodiscard]] Next next_due() const {
    return due_.empty() ? passive() : after(std::max(due_.begin()->first - now(), Duration{}));
  }

  std::map<std::uint64_t, double> mean_waits_;
  std::multimap<Time, Chord> due_;
};

/// Adds up the chords of a circle. It finishes a question that is past its deadline beside the
/// next ones, so that the time which each needs is known.
class ChordProcessor final : public Atomic {
 public:
  Input<Question> question{this, "question"};
  Input<Chord> chord{this, "chord"};
  Output<ChordRequest> request{this, "request"};
  Output<Answer> answer{this, "answer"};

  std::uint64_t finished = 0;
  /// For those questions, in all.
  Duration time_needed;

  explicit ChordProcessor(std::size_t resolution)
      : resolution_{resolution}, angle_{central_angles.at(resolution)} {}

 private:
  struct Sum {
    Question question;
    Time began;
    int degrees = 0;
    double length = 0;
  };

  Next external(Duration /*elapsed*/) override {
    for (const Question& asked : question) go_on(sums_[asked.number] = {asked, now()});
    for (const auto& [number, length] : chord) {
      Sum& sum = sums_.at(number);
      sum.degrees += angle_;
      sum.length += length;
      go_on(sum);
    }
    return after(0s);
  }

  void output() const override {
    for (const ChordRequest& next : requests_) request.send(next);
    for (const Answer& result : answers_) answer.send(result);
  }

  Next internal() override {
    requests_.clear();
    answers_.clear();
    return passive();
  }

  void go_on(const Sum& sum) {
    if (sum.degrees < 360) {
      requests_.push_back({sum.question, angle_, sum.degrees == 0, sum.degrees + angle_ >= 360});
      return;
    }
    ++finished;
    time_needed += now() - sum.began;
    answers_.push_back({sum.question.number, resolution_, sum.length});
    sums_.erase(answers_.back().number);
  }

  std::size_t resolution_;
  int angle_;
  std::map<std::uint64_t, Sum> sums_;
  std::vector<ChordRequest> requests_;
  std::vector<Answer> answers_;
};

}  // namespace tactus::examples
