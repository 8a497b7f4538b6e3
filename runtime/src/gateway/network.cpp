// The one source file that compiles Asio.
#include <fmt/format.h>

#include <asio/executor_work_guard.hpp>
#include <tactus/error.hpp>

#include "gateway/tcp_channel.hpp"
#include "gateway/udp_channel.hpp"
#include "host/background.hpp"

namespace tactus::detail {

/// Members go in reverse: the guard lets the thread run out of work, and then it is joined.
struct Network::Parts {
  std::shared_ptr<asio::io_context> context = std::make_shared<asio::io_context>();
  std::jthread thread;
  asio::executor_work_guard<asio::io_context::executor_type> guard{context->get_executor()};
};

Network::Network() : parts_{std::make_unique<Parts>()} {
  parts_->thread = start_in_background("sockets", [&context = *parts_->context] { context.run(); });
}

Network::~Network() = default;

std::shared_ptr<Channel> Network::open(const Endpoint& endpoint, bool is_sensor,
                                       const GatewayLimits& limits,
                                       const std::shared_ptr<Traffic>& traffic) {
  const SocketChannel::Setup setup{parts_->context, endpoint, limits, traffic};
  try {
    if (endpoint.kind == Endpoint::Kind::tcp) return std::make_shared<TcpChannel>(setup);
    if (is_sensor) return std::make_shared<UdpSensor>(setup);
    return std::make_shared<UdpActuator>(setup);
  } catch (const std::system_error& error) {
    throw SetupError{
        fmt::format("{} cannot be opened: {}", to_string(endpoint), error.code().message())};
  }
}

}  // namespace tactus::detail
