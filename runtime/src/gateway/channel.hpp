// One open endpoint of a gateway.
#pragma once

#include <memory>
#include <string>
#include <tactus/gateway.hpp>
#include <utility>

#include "gateway/lines.hpp"

namespace tactus::detail {

class Channel {
 public:
  Channel(Endpoint endpoint, const GatewayLimits& limits, std::shared_ptr<Traffic> traffic)
      : endpoint_{std::move(endpoint)}, traffic_{std::move(traffic)}, sensors_{limits, *traffic_} {}
  Channel(const Channel&) = delete;
  Channel(Channel&&) = delete;
  Channel& operator=(const Channel&) = delete;
  Channel& operator=(Channel&&) = delete;
  virtual ~Channel() = default;

  /// With the port that it got.
  [[nodiscard]] const Endpoint& endpoint() const { return endpoint_; }
  [[nodiscard]] Sensors& sensors() { return sensors_; }

  /// Begins to read. It has all its sensors by then.
  virtual void start() {}
  /// For the observers' thread, also after `close`. The line has its end.
  virtual void write(const std::string& /*line*/) {}
  virtual void close() {}

 protected:
  void set_port(std::uint16_t port) { endpoint_.port = port; }
  [[nodiscard]] Traffic& traffic() const { return *traffic_; }

 private:
  Endpoint endpoint_;
  std::shared_ptr<Traffic> traffic_;
  Sensors sensors_;
};

/// The thread that serves a gateway's sockets. When it is destroyed it waits for what its closed
/// channels have left to do.
class Network {
 public:
  Network();
  Network(const Network&) = delete;
  Network(Network&&) = delete;
  Network& operator=(const Network&) = delete;
  Network& operator=(Network&&) = delete;
  ~Network();

  /// Throws `SetupError`. Only a UDP endpoint differs by whether it `is_sensor`.
  [[nodiscard]] std::shared_ptr<Channel> open(const Endpoint& endpoint, bool is_sensor,
                                              const GatewayLimits& limits,
                                              const std::shared_ptr<Traffic>& traffic);

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

[[nodiscard]] std::shared_ptr<Channel> open_standard_stream(
    const Endpoint& endpoint, const GatewayLimits& limits, const std::shared_ptr<Traffic>& traffic);

}  // namespace tactus::detail
