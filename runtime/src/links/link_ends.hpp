// What a worker keeps for each of its links.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "events/message_block.hpp"
#include "links/link.hpp"

namespace tactus::detail {

class SendingEnd {
 public:
  /// `siblings` are all the links to the same worker, in the order in which that acknowledges them.
  SendingEnd(Link& link, std::span<const Link* const> siblings, std::size_t max_message_bytes);

  [[nodiscard]] const Link& link() const { return *link_; }

  /// Copies the block into the next batch. Returns whether it is time to look at `backlog()`.
  bool stage(Tag tag, MessageBlock& block);
  /// Ends the batch. Returns its size in words.
  std::size_t seal() { return batch_.size() - std::exchange(sealed_, batch_.size()); }
  /// Sends the oldest batch, of `words`, and a notice. A slow line needs the time of their giving.
  void flush(std::size_t words, Tag floor, Tag bound, WallTime given);
  /// The batches that have yet to be sent.
  [[nodiscard]] std::span<const Word> staged() const { return batch_; }
  /// The last that it gave.
  [[nodiscard]] const Notice& notice() const { return notice_; }
  /// Whether the receiver has yet to acknowledge anything that was sent.
  [[nodiscard]] bool has_unread() const { return link_->taken() < notice_.sent; }

  /// The memory of the receiver's undelivered messages, from all senders. It falls short by no more
  /// than a stretch for each.
  [[nodiscard]] std::size_t backlog() const;

  /// Whether the sender, now at `time`, has run so far ahead of the receiver that it should wait.
  /// The worker that is furthest behind never has, so waiting cannot deadlock.
  [[nodiscard]] bool is_too_far_ahead(Time time);

 private:
  Link* link_;
  std::span<const Link* const> siblings_;
  std::uint64_t stretch_words_;
  std::int64_t sent_bytes_ = 0;
  std::int64_t next_charge_ = 0;
  std::vector<Word> batch_;
  std::size_t sealed_ = 0;
  Notice notice_;
  // The receiver must get to this point of the stream before one more stretch has been sent.
  std::uint64_t milestone_words_ = 0;
  Time milestone_time_;
};

class ReceivingEnd {
 public:
  explicit ReceivingEnd(Link& link) : link_{&link} {}

  [[nodiscard]] Link& link() const { return *link_; }
  [[nodiscard]] std::uint64_t taken() const { return taken_; }
  /// What all that it has taken took in the pool.
  [[nodiscard]] std::int64_t taken_bytes() const { return taken_bytes_; }

  /// What has been sent and not taken, while the workers are at rest.
  [[nodiscard]] std::span<const Word> unread() const {
    return link_->peek(
        link_->notice().value_or(Notice{.sent = taken_, .floor = {}, .bound = {}}).sent - taken_);
  }

  /// No more messages will come for a step before this one.
  [[nodiscard]] Tag promise() const { return promise_; }
  /// What the promise would be if nothing could disturb the sender, and so a limit to it.
  [[nodiscard]] Tag outlook() const { return link_->arrival(floor_); }
  /// Whether the sender holds `need` up and has earlier work, after which it will promise anew.
  [[nodiscard]] bool will_renew(Tag need) const {
    return promise_ < need && floor_.time < need.time;
  }

  void raise_promise(Tag promise) { promise_ = std::max(promise_, promise); }
  /// A promise takes no account of what lies beyond the end of the run in which it was made.
  void forget_promise() {
    promise_ = floor_ = {};
    if (link_->slow_line() != nullptr) link_->slow_line()->forget_promise();
  }

  /// Calls `post(tag, block)` for each new block. Returns whether there were any.
  template <class Post>
  bool receive(BlockPool& pool, Post post) {
    SlowLine* const line = link_->slow_line();
    const std::optional<Notice> notice = line == nullptr ? link_->notice() : line->hear();
    if (!notice) return false;
    raise_promise(link_->arrival(notice->bound));
    floor_ = notice->floor;
    if (notice->sent == taken_) return false;

    const std::size_t before = pool.bytes_in_use();
    for (std::size_t kept = 0; taken_ != notice->sent;) {
      const std::size_t more = std::min(notice->sent - taken_, most_words_at_once);
      if (batch_.size() < kept + more) batch_.resize(2 * (kept + more));
      link_->pop({batch_.data() + kept, more});
      taken_ += more;
      const std::span<const Word> rest = unpack_blocks({batch_.data(), kept + more}, pool, post);
      kept = rest.size();
      if (kept > 0) std::memmove(batch_.data(), rest.data(), rest.size_bytes());
    }
    taken_bytes_ += static_cast<std::int64_t>(pool.bytes_in_use() - before);
    return true;
  }

 private:
  /// So that a long backlog is not copied whole.
  static constexpr std::uint64_t most_words_at_once = std::uint64_t{1} << 16U;

  Link* link_;
  std::uint64_t taken_ = 0;
  std::int64_t taken_bytes_ = 0;
  Tag promise_;
  Tag floor_;  // The sender's.
  std::vector<Word> batch_;
};

}  // namespace tactus::detail
