// The other end of a socket on the loopback address.
#pragma once

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace tactus::test {

class Peer {
 public:
  /// A UDP peer with no port to send to listens on one of its own.
  Peer(int type, std::uint16_t port) : socket_{socket(AF_INET, type | SOCK_CLOEXEC, 0)} {
    const timeval patience{.tv_sec = 30, .tv_usec = 0};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    auto* const any = static_cast<sockaddr*>(static_cast<void*>(&address));
    socklen_t size = sizeof address;
    if ((port == 0 ? ::bind : ::connect)(socket_, any, size) != 0)
      throw std::runtime_error{"no socket"};
    getsockname(socket_, any, &size);
    port_ = ntohs(address.sin_port);
  }
  Peer(const Peer&) = delete;
  Peer(Peer&&) = delete;
  Peer& operator=(const Peer&) = delete;
  Peer& operator=(Peer&&) = delete;
  ~Peer() { close(socket_); }

  [[nodiscard]] std::uint16_t port() const { return port_; }

  void say(std::string_view bytes) const {
    send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }
  void say_no_more() const { shutdown(socket_, SHUT_WR); }

  /// The next line, or "closed".
  std::string hear() {
    while (heard_.find('\n') == std::string::npos) {
      std::string block(4096, '\0');
      const ssize_t size = recv(socket_, block.data(), block.size(), 0);
      if (size <= 0) return "closed";
      heard_.append(block, 0, static_cast<std::size_t>(size));
    }
    const std::string line = heard_.substr(0, heard_.find('\n'));
    heard_.erase(0, line.size() + 1);
    return line;
  }

 private:
  int socket_;
  std::uint16_t port_ = 0;
  std::string heard_;
};

}  // namespace tactus::test
