// Couplings stay as the ranges that the file gives, which can be far fewer than their wires.
#include "analysis/model_index.hpp"

#include <numeric>

namespace tactus::machine {

ModelIndex::ModelIndex(const Design& design) : design_{&design} {
  for (const Design::Model& model : design.models) {
    firsts_.push_back(members_.size());
    members_.insert(members_.end(), model.count.value_or(1), {&model, {}, {}});
  }
  for (const Design::Coupling& coupling : design.couplings)
    for_each_at(coupling.from,
                [&](std::uint32_t from) { members_[from].couplings.push_back(&coupling); });
  for (const Design::Input& input : design.inputs)
    for_each_at(input.to, [&](std::uint32_t to) { members_[to].script.push_back(&input); });
}

std::vector<std::vector<std::uint32_t>> ModelIndex::components() const {
  std::vector<std::size_t> leaders(size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&leaders](std::size_t member) {
    while (leaders[member] != member) member = leaders[member] = leaders[leaders[member]];
    return member;
  };
  for (const auto& [from, to, delay, priority] : design_->couplings) {
    const std::size_t leader = leader_of(firsts_[from.model] + from.first);
    for (const Design::End& end : {from, to})
      for_each_at(end, [&](std::uint32_t member) { leaders[leader_of(member)] = leader; });
  }
  std::vector<std::vector<std::uint32_t>> components(size());
  for (std::uint32_t member = 0; member < size(); ++member)
    components[leader_of(member)].push_back(member);
  std::erase_if(components, [](const auto& component) { return component.empty(); });
  return components;
}

}  // namespace tactus::machine
