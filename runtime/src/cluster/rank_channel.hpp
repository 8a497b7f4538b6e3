// Messages of any size to and from one other rank, in two lanes over the transport's one.
//
// An urgent message goes at once. Bulk ones are cut into packets, and only so many bytes of those
// may be on their way, since what is in the network's queues can no longer be overtaken.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <tactus/transport.hpp>

namespace tactus::detail {

enum class Topic : std::uint8_t {
  // In the bulk lane.
  news,
  halt,
  pause,
  inputs,
  inputs_taken,
  share,
  leaving,
  // In the urgent one.
  urgent_news,
  reservation,
  ping,
  pong,
  heartbeat,
};

class RankChannel {
 public:
  struct Message {
    Topic topic;
    std::string_view bytes;
  };

  RankChannel(Transport& transport, unsigned peer) : transport_{&transport}, peer_{peer} {}

  /// Whether there is urgent traffic to keep the way clear for.
  void keep_clear(bool value) { window_ = value ? narrow_window : wide_window; }

  void post(Topic topic, std::string_view bytes);
  /// Returns the message that the packet completes, which is valid until the next call.
  [[nodiscard]] std::optional<Message> take(std::string_view packet);

  [[nodiscard]] bool has_sent_all() const { return waiting_.empty(); }

 private:
  static constexpr std::uint64_t narrow_window = 64 * std::uint64_t{1024};
  static constexpr std::uint64_t wide_window = 16 * narrow_window;

  struct Header {
    std::uint64_t received : 48;  // Bulk bytes, from the one that it goes to.
    Topic topic : 8;
    std::uint64_t ends_message : 8;
  };

  /// Returns what the window left no room for, or nothing if the message has gone.
  std::optional<std::string_view> send(Topic topic, std::string_view bytes);
  void send_waiting();

  Transport* transport_;
  unsigned peer_;
  std::uint64_t window_ = wide_window;
  // In bulk bytes.
  std::uint64_t sent_ = 0;
  std::uint64_t arrived_ = 0;
  std::uint64_t received_ = 0;
  std::uint64_t acknowledged_ = 0;

  std::deque<std::pair<Topic, std::string>> waiting_;
  std::size_t sent_of_first_ = 0;
  std::string packet_;
  std::array<std::string, 2> parts_;  // By lane: of the message that is coming in.
  std::string whole_;
};

}  // namespace tactus::detail
