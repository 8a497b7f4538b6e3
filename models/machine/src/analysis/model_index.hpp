// A design with its copies numbered, so that each is a model of its own.
#pragma once

#include <cstdint>
#include <tactus/machine/analysis.hpp>
#include <vector>

namespace tactus::machine {

class ModelIndex {
 public:
  struct Member {
    const Design::Model* model;
    std::vector<const Design::Coupling*> couplings;  // That leave it.
    std::vector<const Design::Input*> script;
  };

  explicit ModelIndex(const Design& design);

  [[nodiscard]] const Design& design() const { return *design_; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(members_.size()); }
  [[nodiscard]] const Member& operator[](std::size_t member) const { return members_[member]; }
  [[nodiscard]] const Design::State& state(std::size_t member, std::size_t state) const {
    return members_[member].model->states[state];
  }
  [[nodiscard]] Analysis::Place place(std::size_t member, std::size_t index) const {
    return {member, state(member, index).name};
  }

  template <class Visit>
  void for_each_at(const Design::End& end, Visit visit) const {
    for (std::size_t copy = end.first; copy < end.past_last; ++copy)
      visit(static_cast<std::uint32_t>(firsts_[end.model] + copy));
  }

  /// The sets of members that no coupling joins to one another.
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> components() const;

 private:
  const Design* design_;
  std::vector<std::size_t> firsts_;  // By model of the design.
  std::vector<Member> members_;
};

/// A run takes `work` and admission believes `wcet`, so the analysis allows for the longer.
[[nodiscard]] inline Duration cost_of(const Design::State& state) {
  return std::max(state.wcet, state.max_work.value_or(state.work));
}

}  // namespace tactus::machine
