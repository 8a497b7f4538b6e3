// Describes transitions for the observers, while their bags are still there.
#pragma once

#include <cstdint>
#include <tactus/transition.hpp>
#include <vector>

#include "events/tag.hpp"
#include "plan/hierarchy.hpp"
#include "profile/journal.hpp"

namespace tactus::detail {

class TransitionLog {
 public:
  TransitionLog(const Hierarchy& hierarchy, std::uint32_t parties, Control& control,
                std::function<void(const TransitionRecord&)> read);

  [[nodiscard]] BasicJournal<TransitionRecord>& journal() { return journal_; }

  /// Calls `transition`, which returns the `Next`, and writes it down even if it throws.
  template <class Transition>
  Next note(std::uint32_t worker, Atomic& model, Tag tag, TransitionRecord::Kind kind,
            Transition transition) {
    TransitionRecord record = open(model, tag, kind);
    try {
      const Next next = transition();
      close(record, model, next);
      journal_.write(worker, record);
      return next;
    } catch (...) {
      if (!record.next) journal_.write(worker, record);
      throw;
    }
  }

 private:
  [[nodiscard]] TransitionRecord open(Atomic& model, Tag tag, TransitionRecord::Kind kind) const;
  static void close(TransitionRecord& record, const Atomic& model, const Next& next);

  std::vector<const Component*> models_;  // By model.
  BasicJournal<TransitionRecord> journal_;
};

}  // namespace tactus::detail
