// In a replay, values are shown in the recorded order, and no more of them than were shown then.
// That holds only if the same ports are observed. Otherwise all are shown, in order of time.
#pragma once

#include "observers/observers.hpp"
#include "replay/replayed_messages.hpp"

namespace tactus::detail {

class ReplayedObservers final : public Observers {
 public:
  ReplayedObservers(const Context& context, const ObserverList& list, const RecordedRun& recorded,
                    bool observed_alike)
      : Observers{context, list},
        number_{static_cast<std::uint32_t>(recorded.models.size() - 1)},
        steps_left_{observed_alike ? recorded.models.back().history.jobs : UINT64_MAX},
        playback_{recorded, number_, number_ + (observed_alike ? 1 : 0)},
        messages_{playback_, number_, pool()} {}

  [[nodiscard]] Tag floor() const override { return messages_.next(); }
  using Observers::add_to;
  void add_to(SnapshotWriter& snapshot) override { messages_.add_to(snapshot); }

 private:
  void post(Tag tag, MessageBlock* block) override { messages_.post(tag, block); }

  void show_next() override {
    const std::vector<PendingMessage> values = messages_.take(floor());
    if (values.empty()) return;
    if (steps_left_ == 0) {
      for (const PendingMessage& value : values) value.free(pool());
      return;
    }
    --steps_left_;
    show(values);
  }

  Turn advance() override {
    receive();
    if (const Time end = control().end(); floor().time >= end) return wind_down(end);
    const bool is_safe = floor() < mailbox().horizon();
    if (is_safe) show_next();
    publish_news();
    return is_safe ? Turn{} : Turn{Turn::Outcome::idle, infinity, {Interest::Kind::any, {}}};
  }

  std::uint32_t number_;  // On the recording.
  std::uint64_t steps_left_;
  Playback playback_;
  ReplayedMessages messages_;
};

}  // namespace tactus::detail
