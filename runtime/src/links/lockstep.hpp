// Rounds that all workers take together, in place of the links between them.
//
// A link costs each of its ends a cache line in every round, whether or not it carries anything. So
// where many workers all talk to each other, they have none. Each worker takes all the steps that
// are safe, hands what it has sent to the receivers, and contributes its lower bounds to one
// reduction. The result says what is safe next. This is Nicol's synchronous protocol, from "The
// Cost of Conservative Synchronization in Parallel Discrete Event Simulations".
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <vector>

#include "links/block_stream.hpp"
#include "links/control.hpp"
#include "links/reduction_tree.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// Whether the workers of a logical run in one process should do without links.
[[nodiscard]] bool suits_lockstep(const Plan& plan);

/// What the workers share.
class Lockstep {
 public:
  explicit Lockstep(const Plan& plan);

  /// Whether every coupling between workers has a delay.
  [[nodiscard]] bool has_lookahead() const;

 private:
  friend class LockstepMember;

  /// All that one worker sends another in one round.
  struct Batch {
    const Batch* next = nullptr;
    std::vector<Word> words;
    std::int64_t uncharged_bytes = 0;
  };

  /// A sender can be a round ahead of its receiver, so odd and even rounds are kept apart.
  struct alignas(cache_line) RoundInbox {
    std::array<std::atomic<const Batch*>, 2> batches{};
    /// What those will take in the receiver's pool, less up to a stretch for each.
    std::array<std::atomic<std::int64_t>, 2> bytes{};
  };

  ReductionTree tree_;
  std::vector<RoundInbox> inboxes_;
  std::vector<Duration> lookaheads_;  // By sender.
};

/// One worker's part.
class LockstepMember {
 public:
  using Post = std::function<void(Tag, MessageBlock*)>;

  /// It gives what it receives to `post`.
  LockstepMember(Lockstep& lockstep, std::uint32_t worker, Control& control, BlockPool& pool,
                 std::size_t max_message_bytes, Post post);

  /// Of all workers, as of the last round.
  [[nodiscard]] const LowerBounds& bounds() const { return bounds_; }
  /// Whether it has arrived and not yet departed. It must take no step meanwhile.
  [[nodiscard]] bool is_waiting() const { return is_waiting_; }

  /// Copies the block into this round's batch. False if the receiver's limit has been passed.
  [[nodiscard]] bool stage(std::uint32_t to, Tag arrival, MessageBlock& block);
  /// Ends its part of the round. `floor` is the earliest step in which it will send, if it receives
  /// nothing.
  void arrive(Tag floor);
  /// If all have arrived, takes the round's messages and its result.
  [[nodiscard]] bool try_depart();

  // Between runs, each for all workers before the next.

  void hand_over();
  void take_all();
  void restart();

 private:
  using Batch = Lockstep::Batch;

  [[nodiscard]] std::size_t parity() const { return round_ % 2; }
  void take(std::size_t parity);
  void clear_batches(std::size_t parity);

  Lockstep* lockstep_;
  std::uint32_t worker_;
  Control* control_;
  BlockPool* pool_;
  std::int64_t max_bytes_;
  std::int64_t stretch_bytes_;
  Post post_;
  std::array<std::vector<Batch>, 2> batches_;            // By receiver.
  std::array<std::vector<std::uint32_t>, 2> receivers_;  // Of those that hold something.
  LowerBounds sent_;
  LowerBounds bounds_{{}, {}};
  std::uint64_t round_ = 0;
  bool is_waiting_ = false;
};

}  // namespace tactus::detail
