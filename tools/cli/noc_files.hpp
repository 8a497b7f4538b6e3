// The files that a single run of a network writes.
#pragma once

#include <optional>
#include <string>
#include <tactus/report/network.hpp>

#include "command.hpp"
#include "command/run_flags.hpp"
#include "output/csv_file.hpp"

namespace tactus::cli {

class NocFiles {
 public:
  /// An empty one asks for nothing.
  struct Names {
    std::string sent_packets;
    std::string packet_log;
  };

  /// Opens them, with the config's `stats_out`, and has the setup feed them.
  NocFiles(const Names& names, const noc::Config& config, const RunFlags& flags, noc::Setup& setup,
           Logs& logs);

  void finish(const NetworkRun& run);

 private:
  void open_stats(const std::filesystem::path& path, const RunFlags& flags);

  std::optional<OutputFile> sent_;
  std::optional<noc::TraceWriter> writer_;
  std::optional<CsvFile> log_;
  std::optional<OutputFile> stats_;
  bool prints_stats_ = false;
};

}  // namespace tactus::cli
