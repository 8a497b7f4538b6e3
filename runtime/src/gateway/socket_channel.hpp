// What the TCP and UDP channels share. Their sockets are touched only on the network's thread.
#pragma once

#include <asio/io_context.hpp>
#include <asio/ip/address.hpp>
#include <asio/post.hpp>
#include <functional>
#include <memory>
#include <utility>

#include "gateway/channel.hpp"

namespace tactus::detail {

class SocketChannel : public Channel, public std::enable_shared_from_this<SocketChannel> {
 public:
  struct Setup {
    std::shared_ptr<asio::io_context> context;
    Endpoint endpoint;
    GatewayLimits limits;
    std::shared_ptr<Traffic> traffic;
  };

  explicit SocketChannel(const Setup& setup)
      : Channel{setup.endpoint, setup.limits, setup.traffic}, context_{setup.context} {}

 protected:
  [[nodiscard]] asio::io_context& context() const { return *context_; }

  template <class Protocol>
  [[nodiscard]] typename Protocol::endpoint address() const {
    return {asio::ip::make_address(endpoint().host), endpoint().port};
  }

  /// Has `work` done on the network's thread, later.
  void post(std::function<void()> work) {
    asio::post(*context_, [keep = shared_from_this(), work = std::move(work)] { work(); });
  }

 private:
  // Shared, since an observer can keep a channel after its gateway has gone.
  std::shared_ptr<asio::io_context> context_;
};

}  // namespace tactus::detail
