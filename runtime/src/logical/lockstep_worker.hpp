// A logical worker that has rounds in common with all others, and a link only to the observers.
#pragma once

#include "links/lockstep.hpp"
#include "logical/logical_worker.hpp"

namespace tactus::detail {

class LockstepWorker final : public LogicalWorker {
 public:
  LockstepWorker(std::uint32_t index, const Context& context, Lockstep& lockstep);

  void begin_run(Time from) override;
  void end_run() override;
  void receive_rest() override { member_.take_all(); }

 private:
  Turn advance() override;
  Turn await(Tag /*need*/) override { return take_round(); }
  Turn reach_end(Time /*end*/) override { return take_round(); }
  /// The others need its part in the rounds that finish the instant.
  Turn after_fault() override { return {}; }
  bool stage_without_link(std::uint32_t to, Tag arrival, MessageBlock& block) override {
    return member_.stage(to, arrival, block);
  }

  Turn take_round();
  void adopt_horizon();

  LockstepMember member_;
};

}  // namespace tactus::detail
