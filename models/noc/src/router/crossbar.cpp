// The waits in a crossbar of several cycles.
#include "router/crossbar.hpp"

#include <algorithm>

namespace tactus::noc {

void Crossbar::release(Time now) {
  const auto is_due = [now](const Waiting& waiting) { return waiting.until == now; };
  for (const Waiting& waiting : waits_->flits) {
    if (is_due(waiting)) leaving_.add(waiting.transfer);
  }
  std::erase_if(waits_->flits, is_due);
}

Crossbar::Transfer& Crossbar::enter_slowly(const Parameters& parameters, Time now, unsigned port) {
  const Time taken_in =
      waits_->stage.pass(now, parameters.crossbar_time) - parameters.crossbar_time;
  Time& link_free = waits_->link_free[port];
  const Time until = std::max(taken_in, link_free);
  link_free = until + parameters.cycle;
  return until == now ? leaving_.add() : waits_->flits.emplace_back(Waiting{{}, until}).transfer;
}

}  // namespace tactus::noc
