// What a worker needs of a cluster: that the links to other ranks look like any others.
#pragma once

#include <chrono>
#include <cstdint>
#include <tactus/time.hpp>

namespace tactus::detail {

/// Both calls are for the party's own thread.
class RemoteLinks {
 public:
  /// How long a worker may sleep, since nothing can wake it for what the network has brought.
  static constexpr Duration longest_sleep = std::chrono::microseconds{100};

  RemoteLinks() = default;
  RemoteLinks(const RemoteLinks&) = delete;
  RemoteLinks(RemoteLinks&&) = delete;
  RemoteLinks& operator=(const RemoteLinks&) = delete;
  RemoteLinks& operator=(RemoteLinks&&) = delete;
  virtual ~RemoteLinks() = default;

  /// The party has published.
  virtual void forward(std::uint32_t party, bool is_last) = 0;
  /// Takes in what has come, unless another thread is doing so.
  virtual void poll(std::uint32_t party) = 0;
};

}  // namespace tactus::detail
