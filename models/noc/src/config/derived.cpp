// What follows from several settings together.
#include <algorithm>

#include "config/rules.hpp"

namespace tactus::noc {

double Config::flits_per_packet() const {
  if (use_read_write) {
    return ((1 - write_fraction) * (read_request_size + read_reply_size)) +
           (write_fraction * (write_request_size + write_reply_size));
  }
  double flits = 0;
  double weights = 0;
  for (std::size_t i = 0; i < packet_size.size() && !packet_size_rate.empty(); ++i) {
    const double weight = packet_size_rate[std::min(i, packet_size_rate.size() - 1)];
    flits += weight * packet_size[i];
    weights += weight;
  }
  return flits / weights;
}

namespace {

std::array<VcRange, 4> ranges_as_given(const Config& config) {
  return {{
      {"read_request_begin_vc", "read_request_end_vc", config.read_request_begin_vc,
       config.read_request_end_vc},
      {"read_reply_begin_vc", "read_reply_end_vc", config.read_reply_begin_vc,
       config.read_reply_end_vc},
      {"write_request_begin_vc", "write_request_end_vc", config.write_request_begin_vc,
       config.write_request_end_vc},
      {"write_reply_begin_vc", "write_reply_end_vc", config.write_reply_begin_vc,
       config.write_reply_end_vc},
  }};
}

}  // namespace

std::array<VcRange, 4> vc_ranges_of(const Config& config) {
  std::array ranges = ranges_as_given(config);
  // BookSim's defaults are for sixteen channels, and it cannot run them on fewer.
  const bool halves = config.num_vcs < Config{}.num_vcs && ranges == ranges_as_given({});
  const int half = config.num_vcs / 2;
  for (bool is_reply = false; VcRange & range : ranges) {
    if (halves || range.first < 0) range.first = is_reply ? half : 0;
    if (halves || range.last < 0) range.last = (is_reply ? config.num_vcs : half) - 1;
    is_reply = !is_reply;
  }
  return ranges;
}

std::optional<Bursts> bursts_of(const Config& config) {
  std::array given{config.burst_alpha, config.burst_beta, config.burst_r1};
  const std::vector<double>& parameters = config.injection_process.parameters;
  std::copy_n(parameters.begin(), std::min(parameters.size(), given.size()), given.begin());
  if (std::ranges::count_if(given, [](double chance) { return chance < 0; }) != 1)
    return std::nullopt;

  // The rate is r1 * alpha / (alpha + beta).
  const auto [alpha, beta, r1] = given;
  const double rate = config.packet_rate();
  if (alpha < 0) return Bursts{beta * rate / (r1 - rate), beta, r1};
  if (beta < 0) return Bursts{alpha, alpha * (r1 - rate) / rate, r1};
  // Rounding must not refuse a source that sends in every cycle of a burst.
  const double needed = rate * (alpha + beta) / alpha;
  return Bursts{alpha, beta, needed > 1 && needed < 1 + 1e-12 ? 1 : needed};
}

}  // namespace tactus::noc
