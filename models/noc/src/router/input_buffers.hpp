// A router's input virtual channels: a queue of flits each, and the progress of its front packet.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <tactus/arena.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "link/flit.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

struct InputVc {
  enum class State : std::uint8_t { idle, needs_vc, active };

  Time ready;          // When the pipeline lets it bid in its present state.
  VcMask choices = 0;  // The output channels that its route allows. None if it has several routes.
  std::uint32_t front = 0;
  std::uint32_t back = 0;
  std::uint16_t size = 0;
  Lane out_lane = 0;
  std::uint8_t out_port = 0;
  State state = State::idle;
};

/// The queues share one pool, and the slot freed last is used first. A lightly loaded router thus
/// keeps to a cache line or two, where a ring for each channel would sweep through kilobytes.
/// Credits, not the pool, hold each queue to its size.
class InputBuffers {
 public:
  InputBuffers(Arena& arena, std::size_t lanes)
      : slots_{arena.array<Slot>(initial_slots)}, vcs_{arena.array<InputVc>(lanes).data()} {
    chain_from(0);
  }

  InputVc& operator[](Lane lane) { return vcs_[lane]; }
  const InputVc& operator[](Lane lane) const { return vcs_[lane]; }

  Flit& front(const InputVc& vc) { return slots_[vc.front].flit; }

  void push(InputVc& vc, const Flit& flit) {
    if (spare_ == slots_.size()) grow();
    const std::uint32_t slot = spare_;
    spare_ = slots_[slot].next;
    slots_[slot].flit = flit;
    // By masks, since a branch on an empty queue would be mispredicted as often as not.
    const std::uint32_t if_empty = vc.size++ == 0 ? UINT32_MAX : 0;
    slots_[vc.back ^ ((vc.back ^ slot) & if_empty)].next = slot;
    vc.front ^= (vc.front ^ slot) & if_empty;
    vc.back = slot;
  }

  /// The flit stays where it is until the next `push`.
  const Flit& pop(InputVc& vc) {
    const std::uint32_t slot = vc.front;
    vc.front = slots_[slot].next;
    --vc.size;
    slots_[slot].next = spare_;
    spare_ = slot;
    return slots_[slot].flit;
  }

  void checkpoint(auto& archive, std::size_t lanes) {
    for (const std::size_t saved = archive.count(slots_.size()); slots_.size() < saved;) grow();
    archive(slots_, std::span{vcs_, lanes}, spare_);
  }

 private:
  static constexpr std::size_t initial_slots = 12;

  struct Slot {
    Flit flit;
    std::uint32_t next;
  };

  void chain_from(std::uint32_t slot) {
    for (; slot < slots_.size(); ++slot) slots_[slot].next = slot + 1;
  }

  [[gnu::noinline]] void grow() {
    auto larger = std::make_unique<std::vector<Slot>>(2 * slots_.size());
    std::ranges::copy(slots_, larger->begin());
    slots_ = *larger;
    grown_ = std::move(larger);
    chain_from(spare_);
  }

  std::span<Slot> slots_;
  InputVc* vcs_;
  std::uint32_t spare_ = 0;  // The list of free slots ends just past the last one.
  std::unique_ptr<std::vector<Slot>> grown_;
};

}  // namespace tactus::noc
