// One connection of a TCP channel, and how much of what it was sent has arrived.
#pragma once

#include <linux/sockios.h>
#include <sys/ioctl.h>

#include <array>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <string>

#include "gateway/lines.hpp"

namespace tactus::detail {

struct TcpPeer {
  /// It gets the channel's stream from the offset `first` on.
  TcpPeer(asio::ip::tcp::socket connected, Sensors& sensors, std::uint64_t first)
      : socket{std::move(connected)},
        pause{socket.get_executor()},
        reader{sensors},
        written{first},
        settled{first},
        given{first} {}

  /// The offset up to which the peer's host has acknowledged the stream.
  [[nodiscard]] std::uint64_t acknowledged() {
    int held = 0;
    if (ioctl(socket.native_handle(), SIOCOUTQ, &held) != 0) return settled;
    // The end of the stream counts as a byte.
    if (is_shut_down && held > 0) --held;
    return written - std::min(static_cast<std::uint64_t>(held), written - settled);
  }

  [[nodiscard]] bool is_connected() const {
    std::error_code error;
    std::ignore = socket.remote_endpoint(error);
    return !error;
  }

  /// Whether the kernel would go on to deliver what it holds, if the socket were closed. Input that
  /// is unread then, or that comes later, makes it reset the connection instead.
  [[nodiscard]] bool can_be_left_to_the_kernel() const {
    std::error_code ignored;
    return is_connected() && (has_ended || (!has_spoken && socket.available(ignored) == 0));
  }

  asio::ip::tcp::socket socket;
  asio::steady_timer pause;
  LineReader reader;
  std::array<char, 4096> block{};
  bool has_spoken = false;
  bool has_ended = false;  // It will say no more, though it may still listen.
  bool is_shut_down = false;
  WallTime last_active;
  std::string writing;
  // Offsets in the stream: handed to the kernel, and known to have arrived.
  std::uint64_t written;
  std::uint64_t settled;

  // Under the channel's mutex.
  std::uint64_t given;
  std::string queued;
  bool was_given_any = false;
  bool is_writing = false;
  bool is_deaf = false;
};

}  // namespace tactus::detail
