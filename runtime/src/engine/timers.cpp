// The heap has four children to a node, which fill a cache line.
#include "engine/timers.hpp"

namespace tactus::detail {
namespace {

constexpr std::size_t arity = 4;

}  // namespace

Timers::Timers(std::size_t models) : places_(models, unset), batch_{models} {
  heap_.reserve(models);
}

void Timers::take(Time time, ModelSet& due) {
  if (batch_time_ == time) {
    batch_.for_each([this](std::uint32_t model) { places_[model] = unset; });
    due.absorb(batch_);
    batch_time_ = infinity;
    batch_size_ = 0;
  }
  while (!heap_.empty() && heap_.front().time == time) {
    due.insert(heap_.front().model);
    remove(0);
  }
}

void Timers::cancel(std::uint32_t model) {
  if (places_[model] != in_batch) {
    remove(places_[model]);
    return;
  }
  places_[model] = unset;
  batch_.erase(model);
  if (--batch_size_ == 0) batch_time_ = infinity;
}

void Timers::restart_batch(Time time) {
  batch_.drain([this](std::uint32_t model) { push({batch_time_, model}); });
  batch_time_ = time;
  batch_size_ = 0;
}

void Timers::push(Entry entry) {
  heap_.push_back(entry);
  sift_up(heap_.size() - 1, entry);
}

// Walks the hole down to a leaf and the last entry up from there, since it mostly belongs low down.
void Timers::remove(std::size_t place) {
  places_[heap_[place].model] = unset;
  const Entry last = heap_.back();
  heap_.pop_back();
  const std::size_t size = heap_.size();
  if (place == size) return;

  for (std::size_t first = (arity * place) + 1; first < size; first = (arity * place) + 1) {
    std::size_t least = first;
    for (std::size_t child = first + 1; child < std::min(first + arity, size); ++child) {
      least = heap_[child].time < heap_[least].time ? child : least;
    }
    put(place, heap_[least]);
    place = least;
  }
  sift_up(place, last);
}

void Timers::sift_up(std::size_t place, Entry entry) {
  while (place > 0 && entry.time < heap_[(place - 1) / arity].time) {
    put(place, heap_[(place - 1) / arity]);
    place = (place - 1) / arity;
  }
  put(place, entry);
}

void Timers::put(std::size_t place, Entry entry) {
  heap_[place] = entry;
  places_[entry.model] = static_cast<std::uint32_t>(place);
}

}  // namespace tactus::detail
