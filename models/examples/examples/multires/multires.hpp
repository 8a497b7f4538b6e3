// The multi-resolution example of the RTDEVS/CORBA dissertation. Three processors approximate a
// circle's circumference, and the server answers with the finest result that it has at the
// deadline.
//
//   client <-> server <-> processors <-> computation servers
#pragma once

#include <optional>
#include <string>

#include "examples/multires/processor.hpp"

namespace tactus::examples {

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
      auto& processor = add<ChordProcessor>("processor" + std::to_string(i), i);
      auto& computation = add<ComputationServer>("computation_server" + std::to_string(i));
      processors.push_back(&processor);
      connect(server.work, processor.question);
      connect(processor.answer, server.results);
      connect(processor.request, computation.request);
      connect(computation.chord, processor.chord);
    }
  }
};

}  // namespace tactus::examples
