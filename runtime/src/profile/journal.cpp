// A worker pays for a copy into its batch, and once a batch for the queue. Waking the reader can
// take it 20 us more, so the reader polls for as long as batches keep coming.
#include "profile/journal.hpp"

#include <concurrentqueue.h>

#include <array>
#include <deque>
#include <span>
#include <tactus/transition.hpp>
#include <thread>

#include "profile/chain_event.hpp"

namespace tactus::detail {
namespace {

constexpr std::size_t batch_size = 128;
constexpr Duration poll_period = std::chrono::milliseconds{2};
constexpr std::size_t max_unread = std::size_t{1} << 20U;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the names are moodycamel's
struct RecordTraits : moodycamel::ConcurrentQueueDefaultTraits {
  // A worker allocates a block whenever the reader is further behind than ever before.
  static constexpr std::size_t BLOCK_SIZE = 2048;
};
// NOLINTEND(readability-identifier-naming)

template <class Item>
struct BasicJournal<Item>::Queue {
  using RecordQueue = moodycamel::ConcurrentQueue<Item, RecordTraits>;

  struct alignas(cache_line) Writer {
    explicit Writer(RecordQueue& queue) : token{queue} { batch.reserve(batch_size); }

    moodycamel::ProducerToken token;
    std::vector<Item> batch;
  };

  RecordQueue records{0};
  std::deque<Writer> writers;
  std::array<Item, batch_size> taken;
};

template <class Item>
BasicJournal<Item>::BasicJournal(std::uint32_t parties, Control& control,
                                 std::function<void(const Item&)> read)
    : control_{&control},
      caller_{parties - 1},
      read_{std::move(read)},
      queue_{std::make_unique<Queue>()} {
  for (std::uint32_t worker = 0; worker < caller_; ++worker)
    queue_->writers.emplace_back(queue_->records);
}

template <class Item>
BasicJournal<Item>::~BasicJournal() = default;

template <class Item>
void BasicJournal<Item>::write(std::uint32_t worker, const Item& record) {
  std::vector<Item>& batch = queue_->writers[worker].batch;
  batch.push_back(record);
  if (batch.size() < batch_size) return;
  flush(worker);
  if (reader_writes_) {
    read_some();
    return;
  }
  if (next_poll_.load().is_infinite()) control_->signals(caller_).bell.ring();
  while (unread_ > max_unread) {
    control_->signals(caller_).bell.ring();
    // Under SCHED_FIFO, a yield would not give the reader the CPU.
    std::this_thread::sleep_for(std::chrono::microseconds{50});
  }
}

template <class Item>
void BasicJournal<Item>::flush(std::uint32_t worker) {
  auto& [token, batch] = queue_->writers[worker];
  if (batch.empty()) return;
  if (!token.valid() ||
      !queue_->records.enqueue_bulk(token, std::make_move_iterator(batch.begin()), batch.size()))
    throw std::bad_alloc{};
  unread_ += batch.size();
  batch.clear();
}

template <class Item>
void BasicJournal<Item>::warm_up() {
  for (auto& [token, batch] : queue_->writers) {
    // Two blocks: one being written, and one being read.
    const std::vector<Item> blank(RecordTraits::BLOCK_SIZE + 1);
    const bool is_queued =
        token.valid() && queue_->records.enqueue_bulk(token, blank.data(), blank.size());
    std::size_t left = is_queued ? blank.size() : 0;
    while (left > 0) left -= queue_->records.try_dequeue_bulk(queue_->taken.data(), batch_size);
  }
}

template <class Item>
WallTime BasicJournal<Item>::poll() {
  if (unread_ > 0) {
    next_poll_ = monotonic_now() + poll_period;
  } else if (const WallTime due = next_poll_; !due.is_infinite() && monotonic_now() >= due) {
    // Before the records are counted again, so that a batch is either read now or rung for.
    next_poll_ = infinity;
  }
  read_some();
  return next_poll_;
}

// The queue can look empty when it is not, so the count decides.
template <class Item>
void BasicJournal<Item>::read_some() {
  for (std::size_t left = unread_; left > 0;) {
    const std::size_t count =
        queue_->records.try_dequeue_bulk(queue_->taken.data(), std::min(left, batch_size));
    left -= count;
    unread_ -= count;
    if (failure_) continue;
    try {
      for (const Item& record : std::span{queue_->taken}.first(count)) read_(record);
    } catch (...) {
      failure_ = std::current_exception();
      control_->stop();
    }
  }
}

template <class Item>
void BasicJournal<Item>::finish() {
  for (std::uint32_t worker = 0; worker < caller_; ++worker) flush(worker);
  read_some();
  if (failure_) std::rethrow_exception(failure_);
}

template class BasicJournal<Record>;
template class BasicJournal<ChainEvent>;
template class BasicJournal<TransitionRecord>;

}  // namespace tactus::detail
