// What is not on the path of an ordinary transition.
#include "logical/model_table.hpp"

#include <bit>

#include "model/dangling.hpp"

namespace tactus::detail {
namespace {

/// The hardware keeps ahead of models that are no larger.
constexpr std::uintptr_t small_model_bytes = 256;

/// Goes by how far apart most of them lie, which takes in their arrays.
bool lie_far_apart(std::span<Atomic* const> models) {
  std::size_t large = 0;
  for (std::size_t i = 1; i < models.size(); ++i) {
    const auto gap =
        std::bit_cast<std::uintptr_t>(models[i]) - std::bit_cast<std::uintptr_t>(models[i - 1]);
    large += gap > small_model_bytes ? 1 : 0;
  }
  return 2 * large > models.size();
}

}  // namespace

ModelTable::ModelTable(const Setup& setup)
    : size_{static_cast<std::uint32_t>(setup.models.size())},
      are_large_{lie_far_apart(setup.models)},
      keeps_states_{setup.keeps_states},
      max_steps_{setup.max_steps},
      bags_{setup.inputs},
      pool_{setup.pool},
      models_{setup.models.begin(), setup.models.end()},
      ids_{setup.ids.begin(), setup.ids.end()},
      states_(keeps_states_ ? size_ : 0) {}

ModelTable::~ModelTable() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
}

/// Only its terms are needed here, so a state that is gone does no harm.
[[gnu::noinline]] void ModelTable::note_state(std::uint32_t index, const Next& next, Time now) {
  const bool is_gone = enters_dead_local(next);
  if (is_gone && entered_dead_local_ == nullptr) entered_dead_local_ = models_[index];
  if (!keeps_states_) return;
  states_[index] = Timer::starting(now, next);
  if (is_gone) Access::forget_state(states_[index].terms);
}

}  // namespace tactus::detail
