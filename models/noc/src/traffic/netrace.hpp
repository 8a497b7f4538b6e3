// Streams a netrace file, version 1.0, in bounded memory.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/noc/workloads.hpp>

#include "traffic/byte_stream.hpp"
#include "traffic/trace_source.hpp"

namespace tactus::noc {

/// Throws `SetupError` with the file, the packet and the cause.
class NetraceReader {
 public:
  NetraceReader(const Netrace& netrace, std::uint32_t nodes, int flit_bits);

  /// About as many as it will play.
  [[nodiscard]] std::int64_t cycles() const { return cycles_; }
  /// Nothing at the end.
  [[nodiscard]] std::optional<ScheduledPacket> next();

 private:
  [[noreturn]] void refuse(std::string_view cause) const;
  /// Valid until the next call.
  std::string_view take(std::size_t bytes);
  void read_regions(std::uint64_t count, std::optional<unsigned> chosen);
  [[nodiscard]] ScheduledPacket read_packet();
  void check_end();

  std::string name_;
  ByteStream stream_;
  std::string taken_;
  bool has_dependencies_;
  int flit_bits_;
  unsigned nodes_ = 0;
  std::int64_t cycles_ = 0;

  bool is_in_header_ = true;
  std::uint64_t offset_ = 0;  // In the bytes as they are when not compressed.
  std::uint64_t packets_ = 0;
  std::uint64_t read_ = 0;
  /// The packets to play, by their places in the file.
  std::uint64_t first_ = 0;
  std::uint64_t end_ = 0;
  /// The cycle that is played as zero, once it is known.
  std::optional<std::int64_t> origin_;
  std::int64_t last_cycle_ = 0;
  std::int64_t last_id_ = -1;
};

}  // namespace tactus::noc
