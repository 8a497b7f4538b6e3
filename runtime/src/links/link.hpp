// All that one worker tells another: a stream of blocks, and how far the sender has come.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "events/tag.hpp"
#include "host/doorbell.hpp"
#include "links/block_stream.hpp"
#include "links/notice.hpp"
#include "links/slow_line.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// One worker's moodycamel queue, on which each link to it is an explicit producer.
class Inbox;

class Link {
 public:
  /// Joins the inbox of `sibling`, another link to the same worker, or else makes one.
  Link(const LinkPlan& plan, const Link* sibling);
  Link(const Link&) = delete;
  Link(Link&&) = delete;
  Link& operator=(const Link&) = delete;
  Link& operator=(Link&&) = delete;
  ~Link();

  [[nodiscard]] std::uint32_t from() const { return plan_.from; }
  [[nodiscard]] std::uint32_t to() const { return plan_.to; }
  [[nodiscard]] Duration lookahead() const { return plan_.lookahead; }
  [[nodiscard]] bool is_urgent() const { return plan_.is_urgent; }
  /// The earliest that a message sent in `step` can arrive.
  [[nodiscard]] Tag arrival(Tag step) const { return step.delayed(plan_.lookahead); }

  /// Null unless it is between two simulated ranks.
  [[nodiscard]] SlowLine* slow_line() const { return slow_line_.get(); }

  void push(std::span<const Word> words);
  /// A notice must have told of these words.
  void pop(std::span<Word> words);
  /// The same without taking them, while the workers are at rest.
  [[nodiscard]] std::span<const Word> peek(std::size_t words);

  /// A sequence lock. Only the sender writes.
  void announce(const Notice& notice) {
    const auto words = std::bit_cast<std::array<Word, notice_words>>(notice);
    // Relaxed: only this thread changes the version.
    const Word version = version_.load(std::memory_order_relaxed);
    version_.store(version + 1, std::memory_order_relaxed);
    // Release: pairs with the loads in `notice`, which must see the odd version if they see a word.
    for (std::size_t i = 0; i < notice_words; ++i)
      notice_[i].store(words[i], std::memory_order_release);
    // Release: pairs with the first load in `notice`, and publishes what was pushed.
    version_.store(version + 2, std::memory_order_release);
  }

  void prefetch_notice() const { __builtin_prefetch(&version_); }
  /// Nothing while the sender is writing: it may have lost its CPU, so nobody waits for it here.
  [[nodiscard]] std::optional<Notice> notice() const {
    const Word version = version_;
    std::array<Word, notice_words> words{};
    for (std::size_t i = 0; i < notice_words; ++i) words[i] = notice_[i];
    if (version % 2 != 0 || version != version_) return std::nullopt;
    return std::bit_cast<Notice>(words);
  }

  /// What the receiver acknowledges when it has nothing more to do in this run.
  static constexpr std::uint64_t everything = UINT64_MAX;

  /// The receiver's own notices allow for the first `taken` words, and its next event is at
  /// `reached`.
  void acknowledge(std::uint64_t taken, Time reached, std::int64_t cleared) {
    // Release: pairs with `cleared()`, whose caller must then see the receiver's earlier links.
    cleared_.store(cleared, std::memory_order_release);
    // Release: pairs with `taken()`, whose caller must then see this time and those notices.
    reached_.store(reached, std::memory_order_release);
    taken_.store(taken, std::memory_order_release);
  }
  [[nodiscard]] std::uint64_t taken() const { return taken_; }
  [[nodiscard]] Time reached() const { return reached_; }

  // For the limit on messages. Over all the links to a worker, `charged()` less `cleared()` is the
  // memory of the messages that are on their way to it or lie in its pool.

  /// What the messages that were sent will take in that pool. The sender tells it now and then.
  void charge(std::int64_t bytes) { charged_ = bytes; }
  [[nodiscard]] std::int64_t charged() const { return charged_; }
  [[nodiscard]] std::int64_t cleared() const { return cleared_; }

 private:
  static constexpr std::size_t notice_words = sizeof(Notice) / sizeof(Word);

  struct Producer;

  void dequeue(std::span<Word> words);

  LinkPlan plan_;
  std::shared_ptr<Inbox> inbox_;
  std::unique_ptr<Producer> producer_;
  std::unique_ptr<SlowLine> slow_line_ = plan_.latency > Duration{}
                                             ? std::make_unique<SlowLine>(plan_.latency)
                                             : nullptr;
  std::vector<Word> peeked_;  // Out of the queue, and yet to be popped.

  alignas(cache_line) std::atomic<Word> version_{0};
  std::array<std::atomic<Word>, notice_words> notice_{};

  alignas(cache_line) std::atomic<std::uint64_t> taken_{0};
  std::atomic<Time> reached_{Time{}};
  std::atomic<std::int64_t> cleared_{0};
  std::atomic<std::int64_t> charged_{0};
};

}  // namespace tactus::detail
