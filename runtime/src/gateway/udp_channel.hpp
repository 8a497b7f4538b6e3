// UDP, where a datagram holds whole lines and nothing can be made to wait.
#pragma once

#include <asio/ip/udp.hpp>
#include <mutex>
#include <vector>

#include "gateway/socket_channel.hpp"

namespace tactus::detail {

class UdpSensor final : public SocketChannel {
 public:
  explicit UdpSensor(const Setup& setup)
      : SocketChannel{setup}, socket_{context(), address<asio::ip::udp>()}, reader_{sensors()} {
    set_port(socket_.local_endpoint().port());
  }

  void start() override {
    post([this] { receive(); });
  }

  void close() override {
    post([this] { socket_.close(); });
  }

 private:
  void receive() {  // NOLINT(misc-no-recursion): the handler runs after this has returned
    socket_.async_receive(asio::buffer(datagram_),
                          [this, keep = shared_from_this()](std::error_code, std::size_t size) {
                            if (!socket_.is_open()) return;
                            reader_.append({datagram_.data(), size});
                            reader_.end();
                            std::ignore = reader_.deliver(monotonic_now(), false);
                            receive();
                          });
  }

  asio::ip::udp::socket socket_;
  LineReader reader_;
  std::vector<char> datagram_ = std::vector<char>(std::size_t{1} << 16U);
};

/// It sends on the observers' thread, and never waits.
class UdpActuator final : public SocketChannel {
 public:
  explicit UdpActuator(const Setup& setup)
      : SocketChannel{setup}, to_{address<asio::ip::udp>()}, socket_{context(), to_.protocol()} {
    socket_.non_blocking(true);
  }

  void write(const std::string& line) override {
    const std::scoped_lock lock{mutex_};
    std::error_code error;
    socket_.send_to(asio::buffer(line), to_, 0, error);
    ++(error ? traffic().unsent : traffic().sent);
  }

  void close() override {
    const std::scoped_lock lock{mutex_};
    socket_.close();
  }

 private:
  asio::ip::udp::endpoint to_;
  std::mutex mutex_;
  asio::ip::udp::socket socket_;
};

}  // namespace tactus::detail
