// The messages of a party in a replay, each of which is delivered in the step in which the recorded
// run took it.
#pragma once

#include <map>
#include <vector>

#include "events/agenda.hpp"
#include "recording/playback.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class ReplayedMessages {
 public:
  /// `first` is the number on the recording of the party's first receiver.
  ReplayedMessages(const Playback& playback, std::uint32_t first, BlockPool& pool)
      : playback_{&playback}, first_{first}, pool_{&pool} {}
  ReplayedMessages(const ReplayedMessages&) = delete;
  ReplayedMessages(ReplayedMessages&&) = delete;
  ReplayedMessages& operator=(const ReplayedMessages&) = delete;
  ReplayedMessages& operator=(ReplayedMessages&&) = delete;
  ~ReplayedMessages();

  void post(Tag tag, MessageBlock* block) { agenda_.post(tag, block); }
  [[nodiscard]] Tag next() const {
    return std::min(agenda_.next(), put_off_.empty() ? never : put_off_.begin()->first);
  }
  /// Those of a step, which must not be after `next()`. The caller frees them.
  [[nodiscard]] std::vector<PendingMessage> take(Tag step);

  /// Those whose own steps have yet to come, and how many others it has.
  [[nodiscard]] const Agenda& agenda() const { return agenda_; }
  [[nodiscard]] std::size_t put_off() const { return put_off_.size(); }
  void add_to(SnapshotWriter& snapshot) const;

 private:
  const Playback* playback_;
  std::uint32_t first_;
  BlockPool* pool_;
  Agenda agenda_;
  std::multimap<Tag, PendingMessage> put_off_;
};

}  // namespace tactus::detail
