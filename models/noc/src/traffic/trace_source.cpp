// Chooses the reader, and makes the trial reading.
#include "traffic/trace_source.hpp"

#include <memory>

#include "traffic/netrace.hpp"

namespace tactus::noc {
namespace {

constexpr std::uintmax_t most_netrace_bytes_tried = std::uintmax_t{16} << 20U;

TraceSource open_untried(const Setup& setup, const Config& config, std::uint32_t nodes) {
  if (!setup.netrace.file.empty()) {
    const auto reader = std::make_shared<NetraceReader>(setup.netrace, nodes, config.channel_width);
    return {[reader] { return reader->next(); }, reader->cycles()};
  }
  return {[reader = std::make_shared<TraceReader>(setup.packets, nodes),
           count = std::uint64_t{0}]() mutable -> std::optional<ScheduledPacket> {
    const std::optional<TracedPacket> packet = reader->next();
    if (!packet) return std::nullopt;
    return ScheduledPacket{*packet, count++};
  }};
}

}  // namespace

TraceSource open_trace(const Setup& setup, const Config& config, std::uint32_t nodes) {
  TraceSource source = open_untried(setup, config, nodes);
  const bool is_csv = setup.netrace.file.empty();
  const std::filesystem::path& file = is_csv ? setup.packets : setup.netrace.file;
  std::error_code ignored;
  if (!is_regular_file(file, ignored) ||
      (!is_csv && file_size(file, ignored) > most_netrace_bytes_tried))
    return source;
  for (const TraceSource trial = open_untried(setup, config, nodes);
       const auto packet = trial.next();)
    source.last_cycle = packet->cycle;
  return source;
}

}  // namespace tactus::noc
