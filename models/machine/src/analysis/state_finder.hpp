// Tells which model and state of a design a job of its machines belongs to.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <string_view>
#include <tactus/machine/design.hpp>
#include <tactus/profile.hpp>
#include <tactus/structure.hpp>
#include <utility>
#include <vector>

namespace tactus::machine {

/// A job has the name of its state, and each machine has its own copy of that. So once a state has
/// been seen, the address of its name finds it in a hash table with one cache miss.
class StateFinder {
 public:
  struct Found {
    std::uint32_t member = 0;
    std::uint32_t state = 0;  // Counted through all the design's models.
  };

  StateFinder(const Design& design, const Structure& structure) : slots_(least_slots) {
    std::uint32_t first_state = 0;
    for (const Design::Model& model : design.models) {
      for (std::size_t copy = 0; copy < model.count.value_or(1); ++copy) {
        const auto number = static_cast<std::uint32_t>(members_.size());
        members_.push_back({structure.models[number].model, number, first_state,
                            static_cast<std::uint32_t>(model.states.size())});
      }
      for (const Design::State& state : model.states) names_.push_back({state.name, first_state++});
      std::ranges::sort(std::span{names_}.last(model.states.size()), {}, &Name::name);
    }
    std::ranges::sort(members_, {}, &Member::model);
  }

  void prefetch(const JobRecord& job) const {
    __builtin_prefetch(&slots_[first_slot_of(address_of_name(job))]);
  }

  [[nodiscard]] Found find(const JobRecord& job) {
    if (2 * used_ == slots_.size()) grow();
    Slot& slot = slot_of(address_of_name(job));
    if (slot.name == nullptr) {
      slot = {address_of_name(job), search(job)};
      ++used_;
    }
    return slot.found;
  }

 private:
  static constexpr std::size_t least_slots = 16;

  static const void* address_of_name(const JobRecord& job) { return job.state.data(); }

  struct Member {
    const Component* model;
    std::uint32_t number;
    std::uint32_t first_state;
    std::uint32_t states;
  };
  struct Name {
    std::string_view name;
    std::uint32_t state;
  };
  struct Slot {
    const void* name = nullptr;
    Found found;
  };

  [[nodiscard]] Found search(const JobRecord& job) const {
    const Member& member = *std::ranges::lower_bound(members_, job.model, {}, &Member::model);
    const std::span names = std::span{names_}.subspan(member.first_state, member.states);
    return {member.number, std::ranges::lower_bound(names, job.state, {}, &Name::name)->state};
  }

  /// Fibonacci hashing.
  [[nodiscard]] std::size_t first_slot_of(const void* name) const {
    const std::uint64_t hash = std::hash<const void*>{}(name)*std::uint64_t{0x9e3779b97f4a7c15};
    return hash >> (64U - static_cast<unsigned>(std::countr_zero(slots_.size())));
  }

  [[nodiscard]] Slot& slot_of(const void* name) {
    std::size_t slot = first_slot_of(name);
    while (slots_[slot].name != nullptr && slots_[slot].name != name)
      slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot];
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.name != nullptr) slot_of(slot.name) = slot;
    }
  }

  std::vector<Member> members_;  // By address.
  std::vector<Name> names_;      // Each model's in order.
  std::vector<Slot> slots_;
  std::size_t used_ = 0;
};

}  // namespace tactus::machine
