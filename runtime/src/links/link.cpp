// moodycamel keeps each producer's items in order but can look empty when it is not, so the
// receiver takes from one producer at a time, and exactly as many words as a notice has told it of.
#include "links/link.hpp"

#include <concurrentqueue.h>

#include <algorithm>
#include <new>

#include "host/locked_memory.hpp"
#include "host/thread_sanitizer.hpp"

namespace tactus::detail {

// NOLINTBEGIN(readability-identifier-naming): the names are moodycamel's
struct InboxTraits : moodycamel::ConcurrentQueueDefaultTraits {
  // Blocks this large are recycled by a count rather than by a flag for each word.
  static constexpr std::size_t BLOCK_SIZE = 256;
  static constexpr std::size_t INITIAL_IMPLICIT_PRODUCER_HASH_SIZE = 0;

  static void* malloc(std::size_t bytes) {
    void* const memory = ConcurrentQueueDefaultTraits::malloc(bytes);
    if (memory != nullptr) MemoryLock::cover(memory, bytes);
    return memory;
  }
};
// NOLINTEND(readability-identifier-naming)

class Inbox : public moodycamel::ConcurrentQueue<Word, InboxTraits> {};

struct Link::Producer {
  moodycamel::ProducerToken token;

  /// A token is left invalid if there was no memory for it.
  [[nodiscard]] const moodycamel::ProducerToken& checked() const {
    if (!token.valid()) throw std::bad_alloc{};
    return token;
  }
};

Link::Link(const LinkPlan& plan, const Link* sibling)
    : plan_{plan},
      inbox_{sibling != nullptr ? sibling->inbox_ : std::make_shared<Inbox>()},
      producer_{std::make_unique<Producer>(Producer{moodycamel::ProducerToken{*inbox_}})} {}

Link::~Link() = default;

void Link::push(std::span<const Word> words) {
  // The queue gives the sender blocks that the receiver has emptied.
  tsan_acquire(producer_.get());
  if (!inbox_->enqueue_bulk(producer_->checked(), words.data(), words.size()))
    throw std::bad_alloc{};
  tsan_release(this);
}

void Link::pop(std::span<Word> words) {
  if (!peeked_.empty()) [[unlikely]] {
    const auto count = std::min(std::ssize(words), std::ssize(peeked_));
    std::copy_n(peeked_.begin(), count, words.begin());
    peeked_.erase(peeked_.begin(), peeked_.begin() + count);
    words = words.subspan(static_cast<std::size_t>(count));
  }
  dequeue(words);
}

std::span<const Word> Link::peek(std::size_t words) {
  if (const std::size_t known = peeked_.size(); known < words) {
    peeked_.resize(words);
    dequeue(std::span{peeked_}.subspan(known));
  }
  return std::span{peeked_}.first(words);
}

void Link::dequeue(std::span<Word> words) {
  tsan_acquire(this);
  while (!words.empty()) {
    words = words.subspan(
        inbox_->try_dequeue_bulk_from_producer(producer_->checked(), words.data(), words.size()));
  }
  tsan_release(producer_.get());
}

}  // namespace tactus::detail
