// One worker's dealings with all the others.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/fabric.hpp"
#include "engine/link_ends.hpp"
#include "engine/survey.hpp"

namespace tactus::detail {

class Mailbox {
 public:
  /// Observers that `poll` are not woken for each message.
  Mailbox(std::uint32_t worker, Fabric& fabric, Control& control, bool observers_poll);

  [[nodiscard]] std::span<ReceivingEnd> incoming() { return incoming_; }
  [[nodiscard]] std::span<const ReceivingEnd> incoming() const { return incoming_; }
  [[nodiscard]] std::span<SendingEnd> outgoing() { return outgoing_; }

  /// The least of the promises.
  [[nodiscard]] Tag horizon() const;
  /// Raises the promises as far as the state of all workers allows. False if that was changing.
  bool survey();

  /// Sends the batches and notices, acknowledges what was received, and wakes whom that concerns.
  void publish(Tag floor, Tag bound);
  /// The same, for the last time in a run.
  void leave(Tag floor, Tag bound);

 private:
  void wake_watchers(Time floor);

  std::uint32_t worker_;
  Fabric* fabric_;
  Control* control_;
  bool observers_poll_;
  std::vector<ReceivingEnd> incoming_;
  std::vector<SendingEnd> outgoing_;
  std::vector<std::uint32_t> addressees_;
  Survey survey_;
};

}  // namespace tactus::detail
