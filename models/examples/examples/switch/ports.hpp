// A switch's input and output ports, which take no time.
#pragma once

#include <deque>
#include <vector>

#include "examples/switch/flit.hpp"

namespace tactus::examples {

/// A queue for each VC. The first flit of each is offered to the router, and keeps its slot until
/// it has left the switch or has been lost.
class InputUnit final : public Atomic {
 public:
  Input<Flit> in{this, "in"};
  /// Of all the switch's inputs.
  Input<Head> gone{this, "gone"};
  Output<Head> head{this, "head"};
  Output<Status> status{this, "status"};

  /// Flits that found their queue full.
  std::uint64_t dropped = 0;

  InputUnit(std::size_t port, std::size_t vcs) : port_{port}, channels_(vcs) {}

 private:
  /// "Off" goes out while there is still room for the flits that are on their way.
  static constexpr std::size_t off_from = buffer_size - 2;

  struct Channel {
    std::deque<Flit> queue;
    bool has_offered = false;
    bool has_said_on = true;

    [[nodiscard]] bool must_offer() const { return !has_offered && !queue.empty(); }
    [[nodiscard]] bool is_on() const { return queue.size() < off_from; }
    [[nodiscard]] bool must_speak() const { return must_offer() || is_on() != has_said_on; }
  };

  Next external(Duration /*elapsed*/) override {
    for (const Head& left : gone) {
      if (left.input != port_) continue;
      channels_[left.input_vc].queue.pop_front();
      channels_[left.input_vc].has_offered = false;
    }
    for (const Flit& flit : in) {
      std::deque<Flit>& queue = channels_[flit.vc].queue;
      if (queue.size() < buffer_size) {
        queue.push_back(flit);
      } else {
        ++dropped;
      }
    }
    return std::ranges::any_of(channels_, &Channel::must_speak) ? after(0s) : passive();
  }

  void output() const override {
    for (std::size_t vc = 0; vc < channels_.size(); ++vc) {
      const Channel& channel = channels_[vc];
      if (channel.must_offer()) head.send({channel.queue.front(), port_, vc});
      if (channel.is_on() != channel.has_said_on) status.send({vc, channel.is_on()});
    }
  }

  Next internal() override {
    for (Channel& channel : channels_) {
      channel.has_offered = !channel.queue.empty();
      channel.has_said_on = channel.is_on();
    }
    return passive();
  }

  std::size_t port_;
  std::vector<Channel> channels_;
};

/// Puts on its link those of the crossbar's flits that are for it.
class OutputUnit final : public Atomic {
 public:
  Input<Head> in{this, "in"};
  Output<Flit> out{this, "out"};

  explicit OutputUnit(std::size_t port) : port_{port} {}

 private:
  Next external(Duration /*elapsed*/) override {
    for (const Head& head : in) {
      if (head.output == port_)
        leaving_.push_back({head.flit.created, head.flit.destination, head.output_vc});
    }
    return leaving_.empty() ? passive() : after(0s);
  }
  void output() const override {
    for (const Flit& flit : leaving_) out.send(flit);
  }
  Next internal() override {
    leaving_.clear();
    return passive();
  }

  std::size_t port_;
  std::vector<Flit> leaving_;
};

}  // namespace tactus::examples
