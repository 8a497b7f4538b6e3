// Follows the samples of one chain through the members of one dynamic model.
//
// A member is judged as any other model is, by an `InputBuffer`. A message inside is matched by its
// receiver, its port and its sender, since those of one sender are taken in order of time. Members
// come and go, so their stays and their losses are put down to the dynamic model.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "chains/input_buffer.hpp"

namespace tactus::detail {

class DynamicStage {
 public:
  DynamicStage(Place* place, unsigned worker, std::size_t max_stays)
      : place_{place}, worker_{worker}, max_stays_{max_stays} {}

  /// `computation` and `bag` are the dynamic model's own, in this step. False if a sample has gone
  /// where it cannot be followed.
  [[nodiscard]] bool add(const ChainEvent& event, const ChainEvent& computation,
                         std::span<InputBuffer::Message> bag);
  /// The samples of the next value that has left on one of the model's ports.
  [[nodiscard]] std::vector<SampleCopy> take_output(std::uint32_t port);
  void end_step();

  void checkpoint(SampleArchive& samples);

 private:
  struct Value {
    std::vector<SampleCopy> copies;
    Duration due{};
    bool is_input = false;
    bool is_posted = false;
  };

  /// The receiver, its port, the sender and the time.
  using Key = std::tuple<std::uint64_t, std::uint32_t, std::uint64_t, Time>;

  [[nodiscard]] InputBuffer& buffer_of(std::uint64_t member);
  void receive(std::uint32_t port, std::span<InputBuffer::Message> bag);
  void take(const ChainEvent::Inside& message, bool is_discarded);
  [[nodiscard]] bool transit(const ChainEvent& event);
  [[nodiscard]] bool give_up_inputs(bool even_if_posted);
  void remove(std::uint64_t member);
  void lose(const std::vector<SampleCopy>& copies) const;

  Place* place_;
  unsigned worker_;
  std::size_t max_stays_;
  std::map<std::uint64_t, InputBuffer> members_;
  std::multimap<Key, Value> coming_;

  // Of the step.
  std::vector<Value> values_;
  std::map<std::pair<std::uint64_t, std::uint32_t>, std::size_t> counts_;  // Of a member's port.
  std::map<std::uint32_t, std::deque<std::vector<SampleCopy>>> leaving_;   // By port.
  std::vector<InputBuffer::Message> bag_;  // Of the member whose transition is next.
};

}  // namespace tactus::detail
