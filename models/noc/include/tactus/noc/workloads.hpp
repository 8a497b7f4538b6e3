// Traffic that comes to an end, and whose packets wait for one another.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace tactus::noc {

/// A file of netrace, whose packets are those of a program's caches.
struct Netrace {
  /// It may be compressed with bzip2.
  std::filesystem::path file{};
  /// Plays only this one of its regions, counting from 0, with cycle 0 at its first packet.
  std::optional<unsigned> region{};
  /// If so, a packet is created only once all that it depends on have arrived.
  bool dependencies = true;
};

/// Whether it is a regular file that starts as a netrace file or a compressed one does.
[[nodiscard]] bool is_netrace(const std::filesystem::path& file);

/// An operation in which all the nodes take part. Its messages are cut into packets of the config's
/// largest `packet_size`.
struct Collective {
  enum class Kind : std::uint8_t {
    all_reduce,  ///< Round a ring of the nodes: a reduce-scatter, and then an all-gather.
    all_to_all,  ///< Each node sends a share to the next, to the one after that, and so on.
    broadcast,   ///< Down a binomial tree.
  };

  Kind kind = Kind::all_reduce;
  /// The data that a node has. A share of it is this over the number of nodes, rounded up.
  std::int64_t flits = 1024;
  /// Of a broadcast.
  std::uint32_t root = 0;
};

[[nodiscard]] std::string_view to_string(Collective::Kind kind);

}  // namespace tactus::noc
