// A flit takes a slot that is reserved for its channel, or else a private one, or else a shared
// one.
#include "link/shared_buffer.hpp"

#include <algorithm>
#include <bit>

#include "config/buffers.hpp"

namespace tactus::noc {

SharedBuffer::SharedBuffer(const Config& config, int round_trip)
    : config_{&config},
      least_round_trip_{round_trip},
      shared_room_{port_buffer_size(config)},
      max_held_{config.buffer_policy == BufferPolicy::limited && config.max_held_slots > 0
                    ? config.max_held_slots
                    : port_buffer_size(config)},
      vcs_(static_cast<std::size_t>(config.num_vcs)) {
  for (const auto [size, first_vc, last_vc] : private_buffers_of(config)) {
    for (int vc = first_vc; vc <= std::min(last_vc, config.num_vcs - 1); ++vc)
      vcs_[static_cast<std::size_t>(vc)].part = parts_.size();
    parts_.push_back({size});
    shared_room_ -= size;
  }
}

void SharedBuffer::take() { count_holders(1); }

void SharedBuffer::count_holders(int change) {
  holders_ += change;
  if (holders_ == 0) return;
  const int size = port_buffer_size(*config_);
  if (config_->buffer_policy == BufferPolicy::dynamic) max_held_ = std::max(size / holders_, 1);
  if (config_->buffer_policy == BufferPolicy::shifting)
    max_held_ =
        std::max(size / static_cast<int>(std::bit_ceil(static_cast<unsigned>(holders_))), 1);
}

void SharedBuffer::fill(unsigned vc, bool is_tail, std::int64_t cycle) {
  Vc& own = vcs_[vc];
  if (config_->buffer_policy == BufferPolicy::feedback) own.sent.push(cycle);
  if (config_->buffer_policy == BufferPolicy::simplefeedback && own.sent.empty()) {
    own.untimed = own.flits;
    own.sent.push(cycle);
  }
  ++own.flits;
  if (own.reserved > 0) {
    --own.reserved;
  } else if (Part& part = parts_[own.part]; ++part.used > part.size) {
    --shared_room_;
  }
  if (!is_tail) return;
  for (; own.reserved > 0; --own.reserved) release(own);
  count_holders(-1);
}

void SharedBuffer::drain(unsigned vc, bool is_held, std::int64_t cycle) {
  Vc& own = vcs_[vc];
  if (--own.flits == 0 && is_held) {
    ++own.reserved;
  } else {
    release(own);
  }
  if (own.untimed > 0) {
    --own.untimed;
  } else if (!own.sent.empty()) {
    own.round_trip = smoothed(own, cycle - own.sent.front());
    own.sent.pop();
  }
}

void SharedBuffer::release(const Vc& vc) {
  if (Part& part = parts_[vc.part]; --part.used >= part.size) ++shared_room_;
}

std::int64_t SharedBuffer::smoothed(const Vc& vc, std::int64_t round_trip) const {
  if (vc.round_trip < 0) return round_trip;
  return vc.round_trip + ((round_trip - vc.round_trip) >> config_->feedback_aging_scale);
}

int SharedBuffer::limit(const Vc& vc, std::int64_t cycle) const {
  // A flit that is still away has taken at least so long.
  const std::int64_t round_trip =
      vc.sent.empty() ? vc.round_trip
                      : std::max(vc.round_trip, smoothed(vc, cycle - vc.sent.front()));
  if (round_trip < 0) return max_held_;
  return static_cast<int>(std::clamp<std::int64_t>(
      (2 * least_round_trip_) + config_->feedback_offset - round_trip, 1, max_held_));
}

int SharedBuffer::room(unsigned vc, std::int64_t cycle) const {
  const Vc& own = vcs_[vc];
  const Part& part = parts_[own.part];
  const int slots = own.reserved + std::max(part.size - part.used, 0) + shared_room_;
  return std::max(std::min(slots, limit(own, cycle) - own.flits), 0);
}

}  // namespace tactus::noc
