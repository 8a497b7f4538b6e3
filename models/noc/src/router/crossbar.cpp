// The waits in a crossbar of several cycles, and in the queues behind one with speed-up.
#include "router/crossbar.hpp"

namespace tactus::noc {

Flit& Crossbar::enter_slowly(const Parameters& parameters, Time step, const Transfer& transfer) {
  Time through = waits_->stage.pass(step + parameters.steps.step(), parameters.crossbar_time,
                                    parameters.steps);
  if (!parameters.has_output_queues) through -= parameters.crossbar_time;
  return waits_->flits.push(transfer.port, transfer, through).flit;
}

void Crossbar::end_cycle(Time next) {
  waits_->flits.release(next, [this](const Transfer& transfer) { leaving_.add(transfer); });
}

}  // namespace tactus::noc
