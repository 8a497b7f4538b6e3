// A TCP server whose peers all speak to the same sensors and all hear the same actuators.
#pragma once

#include <array>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <asio/write.hpp>
#include <future>
#include <list>
#include <mutex>
#include <ranges>

#include "gateway/socket_channel.hpp"

namespace tactus::detail {

// NOLINTBEGIN(misc-no-recursion): a handler starts the next operation, and returns before it runs
class TcpChannel final : public SocketChannel {
 public:
  explicit TcpChannel(const Setup& setup)
      : SocketChannel{setup},
        limits_{setup.limits},
        acceptor_{context(), address<Tcp>()},
        timer_{context()} {
    set_port(acceptor_.local_endpoint().port());
  }

  /// Peers that came before it are greeted first, so that they miss no output.
  void start() override {
    const auto greeted = std::make_shared<std::promise<void>>();
    post([this, greeted] {
      std::error_code error;
      std::ignore = acceptor_.non_blocking(true, error);
      for (std::size_t left = limits_.peers; !error && left > 0; --left) {
        if (Tcp::socket socket = acceptor_.accept(error); !error) greet(std::move(socket));
      }
      accept();
      greeted->set_value();
    });
    greeted->get_future().wait();
  }

  void write(const std::string& line) override {
    const std::scoped_lock lock{mutex_};
    bool is_sent = false;
    for (const PeerPtr& peer : peers_) {
      if (is_closed_ || peer->is_deaf) continue;
      peer->is_deaf = peer->queued.size() > limits_.backlog_bytes;
      if (peer->is_deaf) {
        ++traffic().peers_dropped;
        post([this, peer] { drop(peer); });
        continue;
      }
      is_sent = true;
      peer->queued += line;
      if (!std::exchange(peer->is_writing, true)) post([this, peer] { flush(peer); });
    }
    ++(is_sent ? traffic().sent : traffic().unsent);
  }

  void close() override {
    const std::scoped_lock lock{mutex_};
    is_closed_ = true;
    post([this] { wind_up(); });
  }

 private:
  using Tcp = asio::ip::tcp;

  struct Peer {
    Peer(Tcp::socket connected, Sensors& sensors)
        : socket{std::move(connected)}, pause{socket.get_executor()}, reader{sensors} {}

    Tcp::socket socket;
    asio::steady_timer pause;
    LineReader reader;
    std::array<char, 4096> block{};
    bool has_ended = false;  // It will say no more, though it may still listen.
    std::string writing;
    // Under the channel's mutex.
    std::string queued;
    bool is_writing = false;
    bool is_deaf = false;
  };
  using PeerPtr = std::shared_ptr<Peer>;

  static constexpr std::chrono::seconds grace{1};
  static constexpr std::chrono::milliseconds retry{50};

  void accept() {
    acceptor_.async_accept(
        [this, keep = shared_from_this()](std::error_code error, Tcp::socket socket) {
          if (!acceptor_.is_open()) return;
          if (!error) {
            greet(std::move(socket));
            accept();
            return;
          }
          // Out of descriptors, most likely, which trying again at once would not mend.
          timer_.expires_after(retry);
          timer_.async_wait([this, keep](std::error_code) {
            if (acceptor_.is_open()) accept();
          });
        });
  }

  void greet(Tcp::socket socket) {
    // One that has said its last may be long gone, which only writing to it would show. The oldest
    // are the likeliest to be listening.
    const auto newest_first = std::views::reverse(peers_);
    const auto silent = std::ranges::find(newest_first, true, &Peer::has_ended);
    if (peers_.size() >= limits_.peers && silent != newest_first.end()) drop(PeerPtr{*silent});
    if (peers_.size() >= limits_.peers) {
      ++traffic().peers_dropped;
      return;
    }
    std::error_code ignored;
    std::ignore = socket.set_option(Tcp::no_delay{true}, ignored);
    const auto peer = std::make_shared<Peer>(std::move(socket), sensors());
    {
      const std::scoped_lock lock{mutex_};
      peers_.push_back(peer);
    }
    read(peer);
  }

  /// Goes on after the peer is dropped, until all that it said has been delivered.
  void read(const PeerPtr& peer) {
    if (!acceptor_.is_open()) return;
    if (const Duration wait = peer->reader.deliver(monotonic_now()); wait > Duration{}) {
      peer->pause.expires_after(wait.chrono());
      peer->pause.async_wait(
          [this, peer, keep = shared_from_this()](std::error_code) { read(peer); });
      return;
    }
    if (peer->has_ended) return;
    peer->socket.async_read_some(
        asio::buffer(peer->block),
        [this, peer, keep = shared_from_this()](std::error_code error, std::size_t size) {
          peer->reader.append({peer->block.data(), size});
          peer->has_ended = static_cast<bool>(error);
          // A line that a broken connection cut short could pass for another.
          if (error == asio::error::eof) peer->reader.end();
          if (error && (error != asio::error::eof || is_deaf(*peer))) drop(peer);
          read(peer);
        });
  }

  void flush(const PeerPtr& peer) {
    peer->writing.clear();
    {
      const std::scoped_lock lock{mutex_};
      std::swap(peer->writing, peer->queued);
      peer->is_writing = !peer->writing.empty();
    }
    if (peer->writing.empty()) {
      if (!acceptor_.is_open()) drop(peer);
      return;
    }
    asio::async_write(peer->socket, asio::buffer(peer->writing),
                      [this, peer, keep = shared_from_this()](std::error_code error, std::size_t) {
                        if (error) {
                          stop_writing(peer);
                        } else {
                          flush(peer);
                        }
                      });
  }

  /// What the peer said before it stopped listening is still to be read.
  void stop_writing(const PeerPtr& peer) {
    {
      const std::scoped_lock lock{mutex_};
      peer->is_deaf = true;
      peer->is_writing = false;
    }
    if (peer->has_ended || !acceptor_.is_open()) drop(peer);
  }

  bool is_deaf(const Peer& peer) {
    const std::scoped_lock lock{mutex_};
    return peer.is_deaf;
  }

  void drop(const PeerPtr& peer) {
    std::error_code ignored;
    std::ignore = peer->socket.close(ignored);
    peer->pause.cancel();
    const std::scoped_lock lock{mutex_};
    peers_.remove(peer);
    if (peers_.empty() && !acceptor_.is_open()) timer_.cancel();
  }

  /// After `close`, nothing but this thread touches the peers.
  void wind_up() {
    std::error_code ignored;
    std::ignore = acceptor_.close(ignored);
    timer_.expires_after(peers_.empty() ? std::chrono::seconds{0} : grace);
    timer_.async_wait([this, keep = shared_from_this()](std::error_code) {
      while (!peers_.empty()) drop(PeerPtr{peers_.front()});
    });
    for (const PeerPtr& peer : std::list{peers_}) {
      if (!peer->is_writing) drop(peer);
    }
  }

  GatewayLimits limits_;
  Tcp::acceptor acceptor_;
  asio::steady_timer timer_;
  std::mutex mutex_;
  std::list<PeerPtr> peers_;  // Changed only on the network's thread, under the mutex.
  bool is_closed_ = false;
};
// NOLINTEND(misc-no-recursion)

}  // namespace tactus::detail
