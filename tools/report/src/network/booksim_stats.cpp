// Each run has a block, in which each class of traffic sets a row, counting from 1.
#include <fmt/format.h>
#include <fmt/ostream.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <tactus/report/booksim.hpp>

#include "network/network_output.hpp"

namespace tactus::report {
namespace {

constexpr int stats_format = 1;

double quotient(std::uint64_t sum, std::uint64_t count) {
  return count > 0 ? static_cast<double>(sum) / static_cast<double>(count) : NAN;
}

class StatsRows {
 public:
  StatsRows(std::ostream& out, std::size_t traffic_class) : out_{&out}, row_{traffic_class + 1} {}

  void mean(std::string_view name, const noc::Spread& spread) const {
    fmt::print(*out_, "{}({}) = {:g};\n", name, row_, quotient(spread.sum, spread.count));
  }

  /// The last bin has all the values from there on.
  void histogram(std::string_view name, const noc::Spread& spread, std::size_t bins) const {
    std::vector<std::uint64_t> counts(bins);
    for (std::size_t value = 0; value < spread.histogram.size(); ++value)
      counts[std::min(value, bins - 1)] += spread.histogram[value];
    list(name, counts, [](std::uint64_t count) { return count; });
  }

  template <class Item, class ValueOf>
  void list(std::string_view name, const std::vector<Item>& items, ValueOf value_of) const {
    fmt::print(*out_, "{}({},:) = [ ", name, row_);
    for (const Item& item : items) *out_ << std::invoke(value_of, item) << ' ';
    *out_ << "];\n";
  }

 private:
  std::ostream* out_;
  std::size_t row_;
};

void write_class(const StatsRows& rows, const noc::Statistics& it) {
  for (const auto& [name, spread] : {std::pair{"plat", &it.packet_latency},
                                     {"nlat", &it.network_latency},
                                     {"flat", &it.flit_latency}}) {
    rows.mean(name, *spread);
    rows.histogram(fmt::format("{}_hist", name), *spread, noc::Spread::max_bins);
  }
  rows.histogram("frag_hist", it.fragmentation, 100);
  rows.histogram("hops", it.hops, 20);
  if (!it.pairs.empty()) {
    using Pair = noc::PairSums;
    rows.list("pair_sent", it.pairs, &Pair::packets);
    rows.list("pair_plat", it.pairs,
              [](const Pair& pair) { return quotient(pair.packet_latency, pair.packets); });
    rows.list("pair_nlat", it.pairs,
              [](const Pair& pair) { return quotient(pair.network_latency, pair.packets); });
    rows.list("pair_flat", it.pairs,
              [](const Pair& pair) { return quotient(pair.flit_latency, pair.flits); });
  }

  using Counts = noc::NodeCounts;
  for (const auto& rate : {std::pair{"sent_packets", &Counts::injected_packets},
                           {"accepted_packets", &Counts::accepted_packets},
                           {"sent_flits", &Counts::injected_flits},
                           {"accepted_flits", &Counts::accepted_flits}}) {
    rows.list(rate.first, it.nodes, [&](const Counts& node) {
      return quotient(node.*rate.second, static_cast<std::uint64_t>(it.cycles));
    });
  }
  rows.list("sent_packet_size", it.nodes, [](const Counts& node) {
    return quotient(node.injected_flits, node.injected_packets);
  });
  rows.list("accepted_packet_size", it.nodes, [](const Counts& node) {
    return quotient(node.accepted_flits, node.accepted_packets);
  });
}

}  // namespace

void write_booksim_stats(std::ostream& out, const NetworkRun& run) {
  require_statistics(run.result);
  fmt::print(out, "% tactus-stats {}\n", stats_format);
  for (const noc::Run& each : run.result.runs) {
    out << "%=================================\n";
    for (const std::size_t number : measured_classes(each, run.config))
      write_class({out, number}, each.statistics[number]);
    if (each.figures.time_to_finish)
      fmt::print(out, "batch_time = {:.0f};\n", *each.figures.time_to_finish);
  }
  if (was_interrupted(run.result.report)) out << "% interrupted\n";
}

}  // namespace tactus::report
