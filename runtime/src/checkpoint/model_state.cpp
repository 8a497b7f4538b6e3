// Each model has an archive of its own, so one that reads too little or too much is named, and
// cannot spoil the next.
#include "checkpoint/model_state.hpp"

#include <array>

namespace tactus::detail {
namespace {

void transfer_terms(Archive& archive, Next& terms) {
  // A state that is not listed comes back as its terms alone.
  const State* state = Access::is_listed(archive, terms.state()) ? terms.state() : nullptr;
  Duration advance = terms.advance();
  Duration deadline = terms.deadline();
  Duration wcet = terms.wcet();
  std::array flags{terms.is_optional(), terms.is_firm(), terms.is_preemptible(),
                   terms.discards_inputs()};
  archive.pointer(state);
  archive(advance, deadline, wcet, flags);
  if (!archive.is_restoring()) return;
  if (advance < Duration{}) throw Error{"its time advance is negative"};
  if (state != nullptr && state->terms.advance() != advance)
    throw Error{"it was saved with another time advance for its state " + state->name};
  const auto [is_optional, is_firm, is_preemptible, discards_inputs] = flags;
  terms = (state != nullptr ? enter(*state) : after(advance))
              .deadline(deadline)
              .wcet(wcet)
              .optional(is_optional)
              .firm(is_firm)
              .preemptible(is_preemptible);
  if (discards_inputs) terms = terms.optional_with_inputs().optional(is_optional);
}

void transfer_parts(Archive& archive, Atomic& model, Timer& timer) {
  Access::checkpoint(model, archive);
  if (const auto& statistics = Access::identity(model).statistics) {
    for (Statistic* statistic : *statistics) Access::checkpoint(*statistic, archive);
  }
  transfer_terms(archive, timer.terms);
  // Or its restored stream would look as if its constructor had drawn from it.
  if (archive.is_restoring()) Access::identity(model).has_been_planned = true;
  archive(Access::now(model), Access::random(model), timer.due, timer.deadline, timer.repeats,
          timer.work_seed);
}

}  // namespace

void transfer_model(Archive& archive, Atomic& model, Timer& timer) try {
  std::string bytes;
  if (archive.is_restoring()) archive(bytes);
  Archive own = archive.is_restoring()
                    ? Access::reader(bytes, Access::format(archive))
                    : Access::writer(Access::is_probe(archive) ? nullptr : &bytes);
  transfer_parts(own, model, timer);
  if (!archive.is_restoring()) archive(bytes);
  if (!Access::unread(own).empty()) throw Error{"it reads less than was saved"};
} catch (const std::exception& error) {
  const std::string_view cause = error.what();
  // A model inside it has been named already.
  if (cause.starts_with(model.path() + '.')) throw;
  throw Error{model.path() + ": " + error.what()};
}

}  // namespace tactus::detail
