// Packets, one by one, and the CSV files that list them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <memory>
#include <optional>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

/// One row of a trace.
struct TracedPacket {
  /// When it is created.
  std::int64_t cycle = 0;
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  int flits = 1;
  /// The number of an earlier packet, counting from zero, after whose arrival it is created.
  std::optional<std::uint64_t> waits_for{};

  /// It only chooses the channels. A reply is a packet of its own.
  PacketType type = PacketType::any;

  friend bool operator==(const TracedPacket&, const TracedPacket&) = default;
};

/// Streams a trace in bounded memory. Throws `SetupError` with the file, the line and the cause.
class TraceReader {
 public:
  TraceReader(const std::filesystem::path& file, std::uint32_t nodes);
  TraceReader(const TraceReader&) = delete;
  TraceReader(TraceReader&&) = delete;
  TraceReader& operator=(const TraceReader&) = delete;
  TraceReader& operator=(TraceReader&&) = delete;
  ~TraceReader();

  /// Nothing at the end.
  [[nodiscard]] std::optional<TracedPacket> next();

 private:
  class Rows;

  std::unique_ptr<Rows> rows_;
};

/// Writes what `TraceReader` reads. The stream must outlive it.
class TraceWriter {
 public:
  /// Writes the heading.
  explicit TraceWriter(std::ostream& out);

  /// In order of their cycles.
  void write(const TracedPacket& packet);
  /// Writes the last line, without which a reader takes the trace to be cut short.
  void finish();

 private:
  std::ostream* out_;
};

}  // namespace tactus::noc
