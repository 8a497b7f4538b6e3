// What a worker keeps for each of its links, and the form that blocks take on the way.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <utility>
#include <vector>

#include "events/message_block.hpp"
#include "links/link.hpp"

namespace tactus::detail {

/// Precedes each block's envelopes in the stream.
struct BlockHeader {
  Tag tag;
  std::uint32_t count;
  std::uint32_t words;
};

inline constexpr std::size_t header_words = sizeof(BlockHeader) / sizeof(Word);

inline BlockHeader header_at(const Word* place) {
  BlockHeader header{};
  std::memcpy(static_cast<void*>(&header), place, sizeof header);
  return header;
}

class SendingEnd {
 public:
  explicit SendingEnd(Link& link) : link_{&link} {}

  [[nodiscard]] const Link& link() const { return *link_; }

  /// Copies the block into the next batch.
  void stage(Tag tag, MessageBlock& block);
  /// Ends the batch. Returns its size in words.
  std::size_t seal() { return batch_.size() - std::exchange(sealed_, batch_.size()); }
  /// Sends the oldest batch, of `words`, and a notice.
  void flush(std::size_t words, Tag floor, Tag bound);
  /// Whether the receiver has yet to acknowledge anything that was sent.
  [[nodiscard]] bool has_unread() const { return link_->taken() < notice_.sent; }

  /// At most this many bytes are on the link.
  [[nodiscard]] std::size_t backlog() const {
    return (notice_.sent - notice_.watched_from) * sizeof(Word);
  }

  /// Whether the sender, now at `time`, has run so far ahead of the receiver that it should wait.
  /// The worker that is furthest behind never has, so waiting cannot deadlock.
  [[nodiscard]] bool is_too_far_ahead(Time time);

 private:
  Link* link_;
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
  void forget_promise() { promise_ = floor_ = {}; }

  /// Calls `post(tag, block)` for each new block. Returns whether there were any.
  template <class Post>
  bool receive(BlockPool& pool, Post post) {
    const std::optional<Notice> notice = link_->notice();
    if (!notice) return false;
    raise_promise(link_->arrival(notice->bound));
    floor_ = notice->floor;
    if (notice->sent == taken_) return false;

    const std::size_t words = notice->sent - std::exchange(taken_, notice->sent);
    if (batch_.size() < words) batch_.resize(2 * words);
    link_->pop({batch_.data(), words});
    for (std::size_t at = 0; at < words;) {
      const BlockHeader header = header_at(&batch_[at]);
      const auto bytes = static_cast<std::uint32_t>(header.words * sizeof(Word));
      MessageBlock* const block = pool.take(bytes);
      block->count = static_cast<std::uint16_t>(header.count);
      block->bytes = bytes;
      std::memcpy(block->data(), batch_.data() + at + header_words, bytes);
      post(header.tag, block);
      at += header_words + header.words;
    }
    return true;
  }

 private:
  Link* link_;
  std::uint64_t taken_ = 0;
  Tag promise_;
  Tag floor_;  // The sender's.
  std::vector<Word> batch_;
};

}  // namespace tactus::detail
