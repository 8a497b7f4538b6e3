// The figures of one class of traffic, or of several together.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "measure/distributions.hpp"
#include "measure/period.hpp"

namespace tactus::noc {

/// A period begins with cycle zero, and goes on with the run until it is ended.
class Meter {
 public:
  Meter(std::uint32_t nodes, Offer offer) : period_{nodes, offer, {}, {}, {}} {}

  [[nodiscard]] const Period& period() const { return period_; }
  [[nodiscard]] bool is_open() const { return is_open_; }
  /// Its cycle, or -1.
  [[nodiscard]] std::int64_t last_arrival() const { return last_arrival_; }

  /// Those since the last reading, before the next.
  void add(std::span<const Arrival> arrivals) {
    const std::int64_t last_read = period_.latest.cycle;
    for (const Arrival& arrival : arrivals) {
      // An arrival keeps only the low bits of its cycle.
      const std::int64_t cycle =
          last_read +
          static_cast<std::int32_t>(arrival.cycle - static_cast<std::uint32_t>(last_read));
      last_arrival_ = std::max(last_arrival_, cycle);
      const std::int64_t offset = std::max<std::int64_t>(cycle - period_.begin.cycle, 0);
      if (arrival.measured || !period_.is_measured) distributions_.add_latency(offset, arrival);
      if (is_open_) distributions_.add_flits(offset, arrival);
    }
  }

  void read(const Reading& reading) {
    period_.latest = reading;
    if (is_open_) period_.end = reading;
  }

  void begin_period(bool is_measured) {
    period_.begin = period_.latest;
    period_.is_measured = is_measured;
    distributions_ = {};
  }
  void end_period() { is_open_ = false; }

  /// Without a verdict.
  [[nodiscard]] Figures figures() const {
    Figures figures = period_.figures();
    distributions_.add_to(figures, period_.end.cycle - period_.begin.cycle, period_.nodes);
    return figures;
  }

  /// The offer stays that of the present config.
  void checkpoint(auto& archive) {
    archive(period_.begin, period_.end, period_.latest, period_.is_measured, is_open_,
            distributions_, last_arrival_);
  }

 private:
  Period period_;
  bool is_open_ = true;
  Distributions distributions_;
  std::int64_t last_arrival_ = -1;
};

}  // namespace tactus::noc
