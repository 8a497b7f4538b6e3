// Real time: take each phase when the clock has reached it and its confluent window allows.
#pragma once

#include "engine/worker.hpp"

namespace tactus::detail {

class RealtimeWorker final : public Worker {
 public:
  RealtimeWorker(std::uint32_t index, const Context& context);

  void add_to(Report& report) const override;

 private:
  Turn advance() override;
  [[nodiscard]] bool refresh_promises(WallTime now);
  [[nodiscard]] WallTime window_closes(const Team& team, bool is_current) const;
  [[nodiscard]] WallTime next_mail(WallTime now);

  const Pace* pace_;
  Duration window_;
  Duration max_lag_;
};

}  // namespace tactus::detail
