// In a cluster all ranks measure alike, and only the first keeps what it writes.
#include "noc_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <iostream>
#include <tactus/report/booksim.hpp>

#include "clustered.hpp"
#include "command/print_run.hpp"

namespace tactus::cli {
namespace {

constexpr auto packet_log_columns =
    std::to_array<std::string_view>({"packet", "source", "destination", "flits", "type", "class",
                                     "subnet", "created", "injected", "arrived", "hops", "path"});

void log_packet(CsvFile& log, const noc::ArrivedPacket& packet) {
  using std::to_string;
  log.write({packet.number ? to_string(*packet.number) : "", to_string(packet.source),
             to_string(packet.destination), to_string(packet.flits), noc::to_string(packet.type),
             to_string(packet.traffic_class), to_string(packet.subnet), to_string(packet.created),
             to_string(packet.injected), to_string(packet.arrived), to_string(packet.hops),
             fmt::format("{}", fmt::join(packet.path, " "))});
}

}  // namespace

NocFiles::NocFiles(const Names& names, const noc::Config& config, const RunFlags& flags,
                   noc::Setup& setup, Logs& logs) {
  if (!names.sent_packets.empty()) {
    OutputFile& opened = sent_.emplace(own_output(names.sent_packets, flags));
    setup.on_packet = [&opened,
                       &rows = writer_.emplace(opened.stream())](const noc::TracedPacket& packet) {
      rows.write(packet);
      opened.check();
    };
    logs.add("--write-packets", names.sent_packets, opened);
  }
  if (!names.packet_log.empty()) {
    CsvFile& log = log_.emplace(own_output(names.packet_log, flags), packet_log_columns);
    setup.on_arrival = [&log](const noc::ArrivedPacket& packet) { log_packet(log, packet); };
    logs.add("--packet-log", names.packet_log, log.file());
  }
  if (config.stats_out.empty()) return;
  setup.statistics = true;
  open_stats(config.stats_out, flags);
}

/// A published config may name a folder of its author's, and BookSim then runs all the same.
void NocFiles::open_stats(const std::filesystem::path& path, const RunFlags& flags) {
  if (path == "-") {
    prints_stats_ = !flags.json;
    if (flags.json) warn("stats_out = - is left out, since --json has standard output");
    return;
  }
  try {
    stats_.emplace(own_output(path.string(), flags));
  } catch (const SetupError& error) {
    warn(fmt::format("stats_out is left out: {}", error.what()));
  }
}

void NocFiles::finish(const NetworkRun& run) {
  const bool interrupted = was_interrupted(run.result.report);
  if (sent_ && writer_) {
    if (interrupted) sent_->stream() << "# interrupted\n";
    writer_->finish();
    sent_->finish();
  }
  if (log_) log_->finish(interrupted);
  if (prints_stats_) write_booksim_stats(std::cout, run);
  if (!stats_) return;
  write_booksim_stats(stats_->stream(), run);
  stats_->finish();
}

}  // namespace tactus::cli
