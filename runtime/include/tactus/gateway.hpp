// Sensors and actuators outside the process, one line of text for each message.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/runtime.hpp>
#include <utility>

namespace tactus {

namespace detail {

struct Sensor {
  /// Returns whether it made an input of the line.
  std::function<bool(std::string_view)> take;
  std::function<bool()> is_full;
};

}  // namespace detail

/// Where lines come from or go to.
struct Endpoint {
  enum class Kind : std::uint8_t {
    tcp,  ///< Listens there. Every peer's lines are read, and every peer gets the actuators'.
    udp,  ///< A sensor listens there, and an actuator sends there.
    standard_input,
    standard_output,
  };

  Kind kind = Kind::tcp;
  /// An IPv4 or IPv6 address. Names are not looked up.
  std::string host = "127.0.0.1";
  /// Where something listens, zero leaves it to the system.
  std::uint16_t port = 0;

  friend bool operator==(const Endpoint&, const Endpoint&) = default;
};

/// Reads "tcp:9000", "udp:0.0.0.0:9000", "tcp:[::1]:9000", "stdin" or "stdout". Without a host it
/// is the loopback address. Throws `SetupError`.
[[nodiscard]] Endpoint parse_endpoint(std::string_view text);
[[nodiscard]] std::string to_string(const Endpoint& endpoint);

/// What a gateway allows on each endpoint.
struct GatewayLimits {
  /// A longer line is dropped.
  std::size_t line_bytes = 4096;
  /// Past it, and a burst of a tenth of it, a stream is read more slowly and a datagram's lines
  /// are dropped.
  double lines_per_second = 10'000;
  /// A further peer replaces one that has closed its sending side, or else is turned away.
  std::size_t peers = 16;
  /// A peer that leaves more than this unread is cut off.
  std::size_t backlog_bytes = std::size_t{1} << 20U;
  /// When the gateway closes, a TCP peer that is still reading or speaking has this long to finish.
  Duration linger = std::chrono::seconds{5};
};

/// What became of every line.
struct GatewayCounts {
  std::uint64_t received = 0;
  /// No sensor could make a value of them.
  std::uint64_t unparsed = 0;
  std::uint64_t too_long = 0;
  /// A datagram's, when they were over the rate or an inlet was full.
  std::uint64_t too_fast = 0;
  /// Handed to at least one peer. Over TCP, a line moves to `unsent` if all its peers then lose it.
  std::uint64_t sent = 0;
  /// There was nobody to take them, or the connection ended first.
  std::uint64_t unsent = 0;
  /// Peers that were turned away or cut off.
  std::uint64_t peers_dropped = 0;
};

/// Ports are attached before the runtime's first run, and are served from then on by a thread of
/// the gateway's own. Sensors and actuators that name the same endpoint share it.
class Gateway {
 public:
  /// In a cluster every rank makes it and attaches the same ports, and only `rank` opens them. The
  /// others get back the endpoints that they gave.
  explicit Gateway(Runtime& runtime, const GatewayLimits& limits = {}, unsigned rank = 0);
  Gateway(const Gateway&) = delete;
  Gateway(Gateway&&) = delete;
  Gateway& operator=(const Gateway&) = delete;
  Gateway& operator=(Gateway&&) = delete;
  /// Closes it.
  ~Gateway();

  /// Sends `parse(line)` to the port, unless that is empty or throws. Returns the endpoint with the
  /// port number that it got. Throws `SetupError` if it cannot be opened.
  template <class T, class Parse>
    requires std::is_invocable_r_v<std::optional<T>, Parse, std::string_view>
  Endpoint sensor(const Endpoint& endpoint, const Input<T>& port, Parse parse,
                  const InletOptions& options = {}) {
    const Inlet<T> inlet = runtime_->inlet(port, options);
    const auto take = [inlet, parse = std::move(parse)](std::string_view line) mutable {
      std::optional<T> value = parse(line);
      return value && inlet.try_send(std::move(*value));
    };
    return add_sensor(endpoint, {take, [inlet] { return inlet.full(); }});
  }

  Endpoint sensor(const Endpoint& endpoint, const Input<std::string>& port) {
    return sensor(endpoint, port, [](std::string_view line) { return std::string{line}; });
  }

  /// Writes `format(value)` for each value that leaves the port. A line end in it becomes a space.
  template <class T, class Format>
    requires std::is_invocable_r_v<std::string, Format, const T&>
  Endpoint actuator(const Endpoint& endpoint, const Output<T>& port, Format format) {
    auto [opened, writer] = add_actuator(endpoint);
    runtime_->observe(
        port,
        [write = std::move(writer), format](Time, const T& value) mutable { write(format(value)); },
        rank_);
    return opened;
  }

  Endpoint actuator(const Endpoint& endpoint, const Output<std::string>& port) {
    return actuator(endpoint, port, [](const std::string& line) { return line; });
  }

  /// Closes all ports and inlets, after which the counts are final. It waits for each TCP peer to
  /// take the rest and hang up, but for no more than a second without a sign of life, or `linger`.
  void close();

  /// Safe in any thread.
  [[nodiscard]] GatewayCounts counts() const;

 private:
  struct Parts;

  Endpoint add_sensor(const Endpoint& endpoint, detail::Sensor sensor);
  std::pair<Endpoint, std::function<void(std::string)>> add_actuator(const Endpoint& endpoint);

  Runtime* runtime_;
  unsigned rank_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus
