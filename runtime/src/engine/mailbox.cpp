// The order in `publish` matters: notices, then acknowledgements (see survey.hpp), then bells.
#include "engine/mailbox.hpp"

#include <algorithm>

namespace tactus::detail {

Mailbox::Mailbox(std::uint32_t worker, Fabric& fabric, Control& control, bool observers_poll)
    : worker_{worker},
      fabric_{&fabric},
      control_{&control},
      observers_poll_{observers_poll},
      survey_{fabric, worker} {
  for (Link& link : fabric.links()) {
    if (link.to() == worker) incoming_.emplace_back(link);
    if (link.from() == worker) outgoing_.emplace_back(link);
  }
  addressees_.reserve(outgoing_.size());
}

Tag Mailbox::horizon() const {
  Tag least = never;
  for (const ReceivingEnd& end : incoming_) least = std::min(least, end.promise());
  return least;
}

bool Mailbox::survey() {
  if (!survey_.take()) return false;
  bool complete = true;
  for (ReceivingEnd& end : incoming_) {
    if (const auto promise = survey_.promise(end.link(), end.taken())) {
      end.raise_promise(*promise);
    } else {
      complete = false;
    }
  }
  return complete;
}

void Mailbox::publish(Tag floor, Tag bound) {
  addressees_.clear();
  for (SendingEnd& end : outgoing_) {
    const std::uint32_t to = end.link().to();
    const bool polls = observers_poll_ && to == fabric_->observers();
    if (end.flush(floor, bound) && !polls) {
      addressees_.push_back(to);
    }
  }
  for (const ReceivingEnd& end : incoming_) end.link().acknowledge(end.taken(), floor.time);
  // Relaxed: nothing is decided from it.
  control_->station(worker_).reached.store(floor.time, std::memory_order_relaxed);

  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  for (const std::uint32_t to : addressees_) control_->station(to).bell.ring();
  if (control_->has_watchers()) wake_watchers(floor.time);
}

void Mailbox::leave(Tag floor, Tag bound) {
  publish(floor, bound);
  for (const ReceivingEnd& end : incoming_) end.link().acknowledge(Link::everything, infinity);
  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  control_->ring_all();
}

void Mailbox::wake_watchers(Time floor) {
  for (std::uint32_t other = 0; other < fabric_->parties(); ++other) {
    Station& station = control_->station(other);
    if (other == worker_ || !station.bell.armed()) continue;
    const Interest::Kind interest = station.interest;
    const Duration distance = fabric_->distance(worker_, other);
    // While this worker could itself still send to it, no other news can free it.
    if (interest == Interest::Kind::any ||
        (interest == Interest::Kind::horizon && !distance.is_infinite() &&
         floor + distance >= station.horizon.load())) {
      station.bell.ring();
    }
  }
}

}  // namespace tactus::detail
