// One worker's dealings with all the others.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <tactus/options.hpp>
#include <vector>

#include "links/control.hpp"
#include "links/global_time_scan.hpp"
#include "links/link_ends.hpp"
#include "links/link_graph.hpp"
#include "links/remote_links.hpp"

namespace tactus::detail {

/// One publication of a simulated core.
struct Bulletin {
  WallTime given;
  Tag floor;
  Tag bound;
};

class Mailbox {
 public:
  /// It tells the senders how much of `pool` is in use. There are remote links only in a cluster.
  Mailbox(std::uint32_t worker, LinkGraph& link_graph, Control& control, const Pace& pace,
          const Options& options, const BlockPool& pool, RemoteLinks* remote);

  [[nodiscard]] std::span<ReceivingEnd> incoming() { return incoming_; }
  [[nodiscard]] std::span<const ReceivingEnd> incoming() const { return incoming_; }
  [[nodiscard]] std::span<SendingEnd> outgoing() { return outgoing_; }

  /// The least of the promises.
  [[nodiscard]] Tag horizon() const;
  /// Raises the promises as far as the state of all workers allows. False if that was changing.
  bool scan();

  /// Sends the batches and notices, acknowledges what was received, and wakes whom that concerns.
  /// The `last` of a run tells the others not to expect more acknowledgements.
  void publish(Tag floor, Tag bound, bool last = false);

  /// From now on, what is published waits for `latency` on a simulated clock. Null ends that.
  void delay_by(const Clock* clock, Duration latency);
  [[nodiscard]] WallTime next_delivery() const {
    return delayed_.empty() ? infinity : delayed_.front().given + latency_;
  }
  void deliver_next();
  /// When the next notice from another simulated rank comes, after `now`.
  [[nodiscard]] WallTime next_arrival(WallTime now) const;

  // For a simulated core that is suspended.

  /// Sends all that is staged for the observers at once, and promises nothing more than before.
  void flush_to_observers();
  /// The last that has been delivered, and then those that wait for the latency.
  [[nodiscard]] std::vector<Bulletin> bulletins() const;
  /// Calls `visit(to, bulletin, tag, envelope)` for each message that has yet to be sent. It goes
  /// with the bulletin of that number, or with the next that will be given.
  template <class Visit>
  void for_each_staged(Visit visit) const {
    for (std::size_t i = 0; i < outgoing_.size(); ++i) {
      std::span<const Word> words = outgoing_[i].staged();
      for (std::uint32_t later = 0; !words.empty(); ++later) {
        const std::size_t size = later < delayed_.size() ? delayed_[later].words[i] : words.size();
        for_each_message(words.first(size), [&](Tag tag, const Envelope& envelope) {
          visit(outgoing_[i].link().to(), later + 1, tag, envelope);
        });
        words = words.subspan(size);
      }
    }
  }
  /// Publishes what the core had in an earlier engine. Unless it `is_delayed`, it is heard at once.
  void repeat(const Bulletin& bulletin, bool is_delayed);

 private:
  struct News {
    /// When it was published, on a simulated clock.
    WallTime given = Duration{} - infinity;
    Tag floor;
    Tag bound;
    bool last = false;
    std::vector<std::size_t> words;  // By outgoing link.
    std::vector<std::pair<std::uint64_t, std::int64_t>>
        taken;  // By incoming link: words, and bytes cleared.
  };

  void compose(const Bulletin& bulletin, bool last);
  void deliver(const News& news);
  void wake_watchers(Time floor);

  std::uint32_t worker_;
  LinkGraph* link_graph_;
  Control* control_;
  /// Observers must not give a simulated core a turn, which could change its schedule.
  bool wakes_others_;
  bool observers_poll_;  // Then they are not woken for each message.
  const BlockPool* pool_;
  RemoteLinks* remote_;
  std::vector<ReceivingEnd> incoming_;
  std::vector<SendingEnd> outgoing_;
  News news_;
  Bulletin delivered_{};
  const Clock* clock_ = nullptr;
  Duration latency_;
  std::deque<News> delayed_;
  GlobalTimeScan scan_;
};

}  // namespace tactus::detail
