// A batch stays its sender's. The receiver has copied it before it arrives in the next round, so
// the sender can use it again once that round is complete.
#include "links/lockstep.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

namespace tactus::detail {
namespace {

/// All senders' stretches together are this small a part of the limit on messages.
constexpr std::int64_t uncharged_parts = 16;
/// With fewer workers, even all their links cost no more than a reduction. With many, a scan of
/// even a few links for each costs more.
constexpr unsigned least_workers = 8;
constexpr unsigned many_workers = 17;
/// A link is short if its lookahead is at most this many times the least.
constexpr int short_lookaheads = 8;

bool joins_workers(const Plan& plan, const LinkPlan& link) { return link.to < plan.workers; }

/// Which workers a path of `links` leads to from `start`, or against their direction.
std::vector<bool> reached_from(std::uint32_t start, std::span<const LinkPlan> links,
                               unsigned workers, bool backwards) {
  std::vector<std::vector<std::uint32_t>> onward(workers);
  for (const LinkPlan& link : links)
    onward[backwards ? link.to : link.from].push_back(backwards ? link.from : link.to);
  std::vector<bool> reached(workers);
  for (std::vector frontier{start}; !frontier.empty();) {
    const std::uint32_t worker = frontier.back();
    frontier.pop_back();
    if (reached[worker]) continue;
    reached[worker] = true;
    frontier.insert(frontier.end(), onward[worker].begin(), onward[worker].end());
  }
  return reached;
}

/// Whether cycles of short links keep most workers close together in time anyway.
bool are_tightly_coupled(std::vector<LinkPlan> links, unsigned workers) {
  const Duration least = std::ranges::min(links, {}, &LinkPlan::lookahead).lookahead;
  std::erase_if(
      links, [least](const LinkPlan& link) { return link.lookahead > least * short_lookaheads; });
  const std::uint32_t start = links[links.size() / 2].from;
  const std::vector<bool> after = reached_from(start, links, workers, false);
  const std::vector<bool> before = reached_from(start, links, workers, true);
  unsigned in_cycle = 0;
  for (unsigned worker = 0; worker < workers; ++worker)
    in_cycle += after[worker] && before[worker] ? 1U : 0U;
  return 2 * in_cycle > workers;
}

}  // namespace

// Rounds would tie together workers that links let run apart, as in a pipeline.
bool suits_lockstep(const Plan& plan) {
  if (plan.workers < least_workers) return false;
  std::vector<LinkPlan> links;
  std::ranges::copy_if(plan.links, std::back_inserter(links),
                       [&plan](const LinkPlan& link) { return joins_workers(plan, link); });
  const bool is_dense =
      static_cast<double>(links.size()) > 2 * plan.workers * std::log2(plan.workers);
  return !links.empty() && (is_dense || plan.workers >= many_workers) &&
         are_tightly_coupled(std::move(links), plan.workers);
}

Lockstep::Lockstep(const Plan& plan)
    : tree_{plan.workers}, inboxes_(plan.workers), lookaheads_(plan.workers, infinity) {
  for (const LinkPlan& link : plan.links) {
    if (joins_workers(plan, link))
      lookaheads_[link.from] = std::min(lookaheads_[link.from], link.lookahead);
  }
}

bool Lockstep::has_lookahead() const { return std::ranges::min(lookaheads_) > Duration{}; }

LockstepMember::LockstepMember(Lockstep& lockstep, std::uint32_t worker, Control& control,
                               BlockPool& pool, std::size_t max_message_bytes, Post post)
    : lockstep_{&lockstep},
      worker_{worker},
      control_{&control},
      pool_{&pool},
      max_bytes_{static_cast<std::int64_t>(
          std::min<std::size_t>(max_message_bytes, std::numeric_limits<std::int64_t>::max()))},
      stretch_bytes_{max_bytes_ / (uncharged_parts * std::ssize(lockstep.inboxes_))},
      post_{std::move(post)} {
  for (std::vector<Batch>& batches : batches_) batches.resize(lockstep.inboxes_.size());
}

bool LockstepMember::stage(std::uint32_t to, Tag arrival, MessageBlock& block) {
  Batch& batch = batches_[parity()][to];
  if (batch.words.empty()) receivers_[parity()].push_back(to);
  append_block(batch.words, arrival, block);
  sent_.lower_to({arrival.time, arrival.next().delayed(lockstep_->lookaheads_[to])});

  batch.uncharged_bytes += pooled_bytes(block);
  if (batch.uncharged_bytes < stretch_bytes_) return true;
  std::atomic<std::int64_t>& bytes = lockstep_->inboxes_[to].bytes[parity()];
  return (bytes += std::exchange(batch.uncharged_bytes, 0)) <= max_bytes_;
}

void LockstepMember::hand_over() {
  if (std::exchange(is_waiting_, true)) return;
  for (const std::uint32_t to : receivers_[parity()]) {
    Batch& batch = batches_[parity()][to];
    // Relaxed: the reduction, or the end of the run, comes between this and the receiver's reading.
    batch.next =
        lockstep_->inboxes_[to].batches[parity()].exchange(&batch, std::memory_order_relaxed);
  }
}

void LockstepMember::arrive(Tag floor) {
  hand_over();
  LowerBounds bounds = std::exchange(sent_, {});
  bounds.lower_to({floor.time, floor.delayed(lockstep_->lookaheads_[worker_])});
  if (lockstep_->tree_.contribute(worker_, bounds)) control_->ring(0);
}

bool LockstepMember::try_depart() {
  const std::optional<LowerBounds> result = lockstep_->tree_.result(round_);
  if (!result) return false;
  // Those who sleep are woken along a tree too, from worker 0.
  const std::size_t first_child = (std::size_t{worker_} * ReductionTree::fan_in) + 1;
  const std::size_t end = std::min(first_child + ReductionTree::fan_in, lockstep_->inboxes_.size());
  for (std::size_t child = first_child; child < end; ++child) control_->ring(child);

  bounds_ = *result;
  is_waiting_ = false;
  const std::size_t ended = round_++ % 2;
  clear_batches(parity());
  take(ended);
  return true;
}

void LockstepMember::take(std::size_t parity) {
  Lockstep::RoundInbox& inbox = lockstep_->inboxes_[worker_];
  // Looks before it writes, so that an inbox that nobody uses stays in its cache.
  if (inbox.batches[parity] == nullptr) return;
  inbox.bytes[parity] = 0;
  for (const Batch* batch = inbox.batches[parity].exchange(nullptr); batch != nullptr;
       batch = batch->next)
    unpack_blocks(batch->words, *pool_, post_);
}

void LockstepMember::clear_batches(std::size_t parity) {
  for (const std::uint32_t to : receivers_[parity]) {
    batches_[parity][to].words.clear();
    batches_[parity][to].uncharged_bytes = 0;
  }
  receivers_[parity].clear();
}

void LockstepMember::take_all() {
  take(parity());
  take(1 - parity());
}

void LockstepMember::restart() {
  if (worker_ == 0) lockstep_->tree_.reset();
  clear_batches(0);
  clear_batches(1);
  sent_ = {};
  bounds_ = {{}, {}};
  round_ = 0;
  is_waiting_ = false;
}

}  // namespace tactus::detail
