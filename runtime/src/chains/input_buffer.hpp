// Which of the messages that a model has taken its next output comes from.
//
// The runtime cannot see into a model, so it goes by the model's `Buffering`. Where that is
// inferred, the latest bag of each port is in hand, unless the model is busy with an earlier one
// and resumes. Such messages wait. They are served in turn if it goes on after sending, and were
// dropped if it rests.
#pragma once

#include <deque>
#include <span>
#include <tactus/state.hpp>
#include <vector>

#include "chains/sample_archive.hpp"
#include "profile/chain_event.hpp"

namespace tactus::detail {

class InputBuffer {
 public:
  struct Message {
    /// Its place among the model's ports. `none` for a sample that the model has started itself.
    std::uint32_t port = none;
    std::vector<SampleCopy> copies{};
    /// When it was due, and the model's work on it since.
    Duration due{};
    Duration running{};
    bool is_forwarded = false;
    /// Whether an output was made from it, or would have been but was discarded.
    bool is_used = false;
    /// While it is in a bag.
    ModelId source{};
  };

  InputBuffer(Place* place, const InputTerms& terms)
      : place_{place}, buffering_{terms.buffering}, depth_{terms.depth} {}

  void set_terms(Buffering buffering, std::size_t depth) {
    buffering_ = buffering;
    depth_ = depth;
  }

  /// A computation has run or been discarded.
  void begin_computation(Duration work, bool may_send, bool is_discarded);
  /// The samples that the computation's `index`th value on a port comes from, as they leave at
  /// `end`. Each is there once, by the way that came last. One that has had `max_stays` is given
  /// up.
  [[nodiscard]] std::vector<SampleCopy> pass_on(std::size_t index, unsigned worker, Duration end,
                                                std::size_t max_stays);
  /// Takes over the messages of the bag.
  void transit(const ChainEvent& transition, std::span<Message> bag);
  /// For a chain that ends in the model where it starts.
  void hold_own(Message message);
  /// Blames the model, should the message's samples turn out to be lost.
  void drop(const Message& message) const;
  /// The same for all that it holds.
  void drop_all();

  /// Whether an output can come from an input that is older than the latest on its port.
  [[nodiscard]] bool may_queue() const {
    return buffering_ == Buffering::inferred || buffering_ == Buffering::queue;
  }
  void checkpoint(SampleArchive& samples);

 private:
  void end_computation(bool sets_timer);
  void take(std::span<Message> bag, bool starts_state);
  void replace(std::span<Message> bag);
  void add_to_batch(Message message);

  template <class Condition>
  void drop_if(std::deque<Message>& messages, Condition condition) const;

  Place* place_;
  Buffering buffering_;
  std::size_t depth_;
  std::deque<Message> in_hand_;
  std::deque<Message> waiting_;
  std::map<std::uint32_t, std::size_t> batched_;  // How many of each port are in hand.
  /// Whether an input of the chain set its timer or an activity going, and it has not rested since.
  bool is_busy_ = false;

  // Of the open computation.
  std::size_t outputs_ = 0;
  bool may_send_ = false;
  bool is_discarded_ = false;
};

/// The copy as it leaves a model at `end`, having come in that message.
[[nodiscard]] SampleCopy passed_on(const SampleCopy& copy, const InputBuffer::Message& message,
                                   Place* place, unsigned worker, Duration end);

}  // namespace tactus::detail
