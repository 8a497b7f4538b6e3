// The two-switch network of Sarjoughian and Gholami's paper on action-level real-time DEVS:
//
//   source -> switch 1 -> link -> switch 2 -> sink
//                 ^---- status link ---'
//
// A terminated action loses its flit.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <deque>
#include <string>
#include <tactus/tactus.hpp>

#include "examples/gpt.hpp"

namespace tactus::examples {

using namespace std::chrono_literals;

using Flit = Job;

enum class Flow : std::uint8_t { on, off };

/// Carries one message at a time.
template <class T>
class Link final : public Actor {
 public:
  Input<T> in{this, "in"};
  Output<T> out{this, "out"};

  /// A link that `retries` sends again what it could not get across in time.
  Link(Duration earliest, Duration latest, bool retries)
      : traverse_{{{"traversal", earliest, latest, [this] { out.send(queue_.front()); },
                    [this] { queue_.pop_front(); }}}},
        retries_{retries} {}

 private:
  Course on_input(Duration /*elapsed*/) override {
    queue_.insert(queue_.end(), in.begin(), in.end());
    return action() == nullptr ? perform(traverse_) : carry_on();
  }
  void on_terminated(const Action& /*action*/) override {
    if (!retries_) queue_.pop_front();
  }
  Course on_finish() override { return queue_.empty() ? rest() : perform(traverse_); }

  Sequence traverse_;
  bool retries_;
  std::deque<T> queue_;
};

/// One virtual channel, whose first flit goes through four stages.
class Switch final : public Actor {
 public:
  static constexpr std::size_t buffer_size = 8;

  Input<Flit> in{this, "in"};
  Input<Flow> downstream{this, "downstream"};
  Output<Flit> out{this, "out"};
  Output<Flow> upstream{this, "upstream"};

  std::uint64_t dropped = 0;
  std::uint64_t routed_simply = 0;

 private:
  /// From three quarters full it routes simply, and tells its neighbour to stop while there is
  /// still room for the flits on their way.
  static constexpr std::size_t crowded = buffer_size * 3 / 4;

  Course on_input(Duration /*elapsed*/) override {
    for (const Flow flow : downstream) may_send_ = flow == Flow::on;
    for (const Flit& flit : in) {
      if (buffer_.size() < buffer_size) {
        buffer_.push_back(flit);
      } else {
        ++dropped;
      }
    }
    return action() == nullptr ? next_flit() : carry_on();
  }

  void on_terminated(const Action& /*action*/) override { is_lost_ = true; }

  Course on_finish() override {
    buffer_.pop_front();
    is_lost_ = false;
    return next_flit();
  }

  Course next_flit() { return may_send_ && !buffer_.empty() ? perform(complex_) : rest(); }

  [[nodiscard]] Flow flow() const { return buffer_.size() >= crowded ? Flow::off : Flow::on; }

  Sequence stages(const std::string& routing, Duration earliest, Duration latest,
                  std::uint64_t simply) {
    const auto signal = [this] {
      if (flow() != signalled_) upstream.send(flow());
    };
    const auto note_signal = [this] { signalled_ = flow(); };
    return {{{routing, earliest, latest, {}, [this, simply] { routed_simply += simply; }},
             {"VC allocation", 9ms, 11ms, signal, note_signal},
             {"switch allocation", 9ms, 11ms, signal, note_signal},
             {"switch traversal", 9ms, 11ms, [this] {
                if (!is_lost_) out.send(buffer_.front());
              }}}};
  }

  Sequence simple_ = stages("simple routing", 4ms, 6ms, 1);
  Sequence complex_{stages("complex routing", 9ms, 11ms, 0).actions,
                    [this] { return buffer_.size() < crowded; }, &simple_};
  std::deque<Flit> buffer_;
  Flow signalled_ = Flow::on;
  bool may_send_ = true;
  bool is_lost_ = false;
};

class Sink final : public Atomic {
 public:
  Input<Flit> in{this, "in"};

  std::uint64_t delivered = 0;
  Duration total_latency;

 private:
  Next external(Duration /*elapsed*/) override {
    delivered += in.size();
    for (const Flit& flit : in) total_latency += now() - flit.created;
    return passive();
  }
};

class SwitchNetwork final : public Coupled {
 public:
  struct Score {
    std::uint64_t delivered = 0;
    std::uint64_t dropped = 0;
    std::uint64_t actions = 0;
    std::uint64_t terminated = 0;
    Duration mean_latency;

    friend bool operator==(const Score&, const Score&) = default;
  };

  Switch& first = add<Switch>("switch1");
  Switch& second = add<Switch>("switch2");
  Link<Flit>& link = add<Link<Flit>>("link", 900us, 1100us, false);
  Link<Flow>& status = add<Link<Flow>>("status", 9ms, 11ms, true);
  Sink& sink = add<Sink>("sink");

  explicit SwitchNetwork(std::uint64_t flits_per_second) : Coupled{"network"} {
    connect(add<Generator>("source", Duration{1s} / flits_per_second).out, first.in);
    connect(first.out, link.in);
    connect(link.out, second.in);
    connect(second.out, sink.in);
    connect(second.upstream, status.in);
    connect(status.out, first.downstream);
  }

  [[nodiscard]] Score score() const {
    Score score{sink.delivered, first.dropped + second.dropped, 0, 0,
                sink.total_latency / std::max<std::uint64_t>(sink.delivered, 1)};
    for (const Actor::Counts& counts : {first.action_counts(), second.action_counts(),
                                        link.action_counts(), status.action_counts()}) {
      score.actions += counts.completed + counts.terminated;
      score.terminated += counts.terminated;
    }
    return score;
  }
};

/// The paper's three regions. The margin is 1% of the actions and 3% of the flits.
inline std::string_view region_of(const SwitchNetwork::Score& timed,
                                  const SwitchNetwork::Score& logical) {
  if (timed == logical) return "exact";
  const auto error =
      std::max(timed.delivered, logical.delivered) - std::min(timed.delivered, logical.delivered);
  const bool is_close =
      100 * timed.terminated < timed.actions && 100 * error <= 3 * logical.delivered;
  return is_close ? "within a margin" : "unreliable";
}

}  // namespace tactus::examples
