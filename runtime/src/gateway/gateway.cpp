// Finds or opens the channel of each endpoint. No channel reads before the first run, or a line
// could come before the sensor that it was meant for.
#include <algorithm>
#include <cmath>
#include <tactus/error.hpp>
#include <tactus/gateway.hpp>

#include "gateway/channel.hpp"
#include "host/background.hpp"

namespace tactus {

using detail::Channel;

struct Gateway::Parts {
  struct Opened {
    std::shared_ptr<Channel> channel;
    bool is_sensor;
    Endpoint asked;
  };

  /// Shared with the runtime, which starts them.
  struct Channels {
    void start() {
      if (has_forked())
        throw SetupError{"the gateway's sockets were opened before fork(); open them in the child"};
      owner.emplace();
      for (const Opened& each : opened) each.channel->start();
    }
    [[nodiscard]] bool has_forked() const { return owner && owner->has_forked(); }

    std::vector<Opened> opened;
    std::optional<detail::ForkCheck> owner;  // Of their threads, once there are any.
  };

  std::shared_ptr<Channel> channel_for(const Endpoint& endpoint, bool is_sensor) {
    using enum Endpoint::Kind;
    if (endpoint.kind == (is_sensor ? standard_output : standard_input))
      throw SetupError{to_string(endpoint) + " cannot be " +
                       (is_sensor ? "a sensor" : "an actuator")};
    if (endpoint.kind == udp && !is_sensor && endpoint.port == 0)
      throw SetupError{to_string(endpoint) + ": an actuator needs a port to send to"};
    for (const Opened& known : channels->opened) {
      if ((known.asked == endpoint || known.channel->endpoint() == endpoint) &&
          (endpoint.kind != udp || known.is_sensor == is_sensor))
        return known.channel;
    }

    const bool is_socket = endpoint.kind == tcp || endpoint.kind == udp;
    if (is_socket && !network) {
      network = std::make_unique<detail::Network>();
      channels->owner.emplace();
    }
    channels->opened.push_back({is_socket ? network->open(endpoint, is_sensor, limits, traffic)
                                          : detail::open_standard_stream(endpoint, limits, traffic),
                                is_sensor, endpoint});
    return channels->opened.back().channel;
  }

  GatewayLimits limits;
  std::shared_ptr<detail::Traffic> traffic = std::make_shared<detail::Traffic>();
  std::shared_ptr<Channels> channels = std::make_shared<Channels>();
  std::unique_ptr<detail::Network> network;
};

Gateway::Gateway(Runtime& runtime, const GatewayLimits& limits, unsigned rank)
    : runtime_{&runtime}, rank_{rank}, parts_{std::make_unique<Parts>()} {
  constexpr double slowest = 1e-3;
  if (limits.line_bytes == 0 || limits.peers == 0 || std::isnan(limits.lines_per_second) ||
      limits.lines_per_second < slowest)
    throw SetupError{"a gateway's limits must allow a byte, a peer, and 0.001 lines a second"};
  if (limits.linger < Duration{}) throw SetupError{"a gateway's linger cannot be negative"};
  parts_->limits = limits;
  runtime.when_set_up([weak = std::weak_ptr{parts_->channels}] {
    if (const auto channels = weak.lock()) channels->start();
  });
}

Gateway::~Gateway() {
  close();
  // The threads and the connections are the parent's.
  if (parts_->channels->has_forked()) std::ignore = parts_.release();
}

void Gateway::close() {
  if (parts_->channels->has_forked()) return;
  for (const Parts::Opened& each : parts_->channels->opened) {
    each.channel->close();
    each.channel->sensors().clear();
  }
  parts_->network.reset();
  parts_->channels->opened.clear();
}

Endpoint Gateway::add_sensor(const Endpoint& endpoint, detail::Sensor sensor) {
  if (!runtime_->is_rank(rank_)) return endpoint;
  const std::shared_ptr<Channel> channel = parts_->channel_for(endpoint, true);
  channel->sensors().add(std::move(sensor));
  return channel->endpoint();
}

std::pair<Endpoint, std::function<void(std::string)>> Gateway::add_actuator(
    const Endpoint& endpoint) {
  if (!runtime_->is_rank(rank_)) return {endpoint, {}};
  const std::shared_ptr<Channel> channel = parts_->channel_for(endpoint, false);
  return {channel->endpoint(), [channel](std::string line) {
            std::ranges::replace_if(
                line, [](char byte) { return byte == '\n' || byte == '\r'; }, ' ');
            channel->write(line += '\n');
          }};
}

GatewayCounts Gateway::counts() const {
  const detail::Traffic& traffic = *parts_->traffic;
  return {traffic.received, traffic.unparsed, traffic.too_long,     traffic.too_fast,
          traffic.sent,     traffic.unsent,   traffic.peers_dropped};
}

}  // namespace tactus
