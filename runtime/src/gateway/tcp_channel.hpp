// A TCP server whose peers all speak to the same sensors and all hear the same actuators.
#pragma once

#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <list>
#include <mutex>
#include <ranges>

#include "gateway/delivery_log.hpp"
#include "gateway/socket_channel.hpp"
#include "gateway/tcp_peer.hpp"

namespace tactus::detail {

// NOLINTBEGIN(misc-no-recursion): a handler starts the next operation, and returns before it runs
class TcpChannel final : public SocketChannel {
 public:
  explicit TcpChannel(const Setup& setup)
      : SocketChannel{setup},
        limits_{setup.limits},
        acceptor_{context(), address<Tcp>()},
        timer_{context()},
        log_{traffic()} {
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
    unsigned takers = 0;
    for (const PeerPtr& peer : peers_) {
      if (is_closed_ || peer->is_deaf) continue;
      peer->is_deaf = peer->queued.size() > limits_.backlog_bytes;
      if (peer->is_deaf) {
        ++traffic().peers_dropped;
        post([this, peer] { drop(peer); });
        continue;
      }
      ++takers;
      peer->was_given_any = true;
      peer->given += line.size();
      peer->queued += line;
      if (!std::exchange(peer->is_writing, true)) post([this, peer] { flush(peer); });
    }
    log_.add(line.size(), takers);
  }

  void close() override {
    const std::scoped_lock lock{mutex_};
    is_closed_ = true;
    post([this] { wind_up(); });
  }

 private:
  using Tcp = asio::ip::tcp;

  using PeerPtr = std::shared_ptr<TcpPeer>;

  /// After `close`: how long a peer may show no sign of life, and how often that is looked for.
  static constexpr std::chrono::seconds grace{1};
  static constexpr std::chrono::milliseconds tick{2};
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
    const auto silent = std::ranges::find(newest_first, true, &TcpPeer::has_ended);
    if (peers_.size() >= limits_.peers && silent != newest_first.end()) drop(PeerPtr{*silent});
    if (peers_.size() >= limits_.peers) {
      ++traffic().peers_dropped;
      return;
    }
    std::error_code ignored;
    std::ignore = socket.set_option(Tcp::no_delay{true}, ignored);
    std::ignore = socket.non_blocking(true, ignored);
    std::unique_lock lock{mutex_};
    const PeerPtr peer =
        peers_.emplace_back(std::make_shared<TcpPeer>(std::move(socket), sensors(), log_.end()));
    lock.unlock();
    read(peer);
  }

  /// Goes on after the peer is dropped, until all that it said has been delivered. After `close`,
  /// what it says is read and thrown away.
  void read(const PeerPtr& peer) {
    const Duration wait = acceptor_.is_open() ? peer->reader.deliver(monotonic_now()) : Duration{};
    if (wait > Duration{}) {
      peer->pause.expires_after(wait.chrono());
      peer->pause.async_wait(
          [this, peer, keep = shared_from_this()](std::error_code) { read(peer); });
      return;
    }
    if (peer->has_ended) return;
    peer->socket.async_read_some(
        asio::buffer(peer->block),
        [this, peer, keep = shared_from_this()](std::error_code error, std::size_t size) {
          if (acceptor_.is_open()) peer->reader.append({peer->block.data(), size});
          peer->has_spoken |= size > 0;
          peer->last_active = monotonic_now();
          peer->has_ended = static_cast<bool>(error);
          // A line that a broken connection cut short could pass for another.
          if (error == asio::error::eof) peer->reader.end();
          if (error && (error != asio::error::eof || is_deaf(*peer))) drop(peer);
          read(peer);
        });
  }

  /// It writes without Asio's help, so that how much the kernel has is known at any moment.
  void flush(const PeerPtr& peer) {
    if (!peer->socket.is_open()) return;
    confirm(*peer, peer->acknowledged());
    if (peer->writing.empty()) {
      const std::scoped_lock lock{mutex_};
      std::swap(peer->writing, peer->queued);
      peer->is_writing = !peer->writing.empty();
      if (!peer->is_writing) return;
    }
    std::error_code error;
    const std::size_t size = peer->socket.write_some(asio::buffer(peer->writing), error);
    peer->written += size;
    peer->writing.erase(0, size);
    if (error == asio::error::would_block) {
      peer->socket.async_wait(Tcp::socket::wait_write, [this, peer, keep = shared_from_this()](
                                                           std::error_code) { flush(peer); });
    } else if (error) {
      stop_writing(peer);
    } else {
      post([this, peer] { flush(peer); });
    }
  }

  /// The stream has arrived up to `offset`.
  void confirm(TcpPeer& peer, std::uint64_t offset) {
    if (offset == peer.settled) return;
    peer.last_active = monotonic_now();
    const std::scoped_lock lock{mutex_};
    log_.settle(std::exchange(peer.settled, offset), offset, true);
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

  bool is_deaf(const TcpPeer& peer) {
    const std::scoped_lock lock{mutex_};
    return peer.is_deaf;
  }

  void drop(const PeerPtr& peer) {
    if (!peer->socket.is_open()) return;
    confirm(*peer, peer->can_be_left_to_the_kernel() ? peer->written : peer->acknowledged());
    std::error_code ignored;
    // What counts as unsent must not arrive after all.
    if (peer->settled < peer->written)
      std::ignore = peer->socket.set_option(Tcp::socket::linger{true, 0}, ignored);
    std::ignore = peer->socket.close(ignored);
    peer->pause.cancel();
    const std::scoped_lock lock{mutex_};
    log_.settle(peer->settled, peer->given, false);
    peers_.remove(peer);
  }

  /// After `close`, nothing but this thread touches the peers.
  void wind_up() {
    std::error_code ignored;
    std::ignore = acceptor_.close(ignored);
    for (const PeerPtr& peer : peers_) {
      peer->last_active = monotonic_now();
      peer->pause.cancel();
    }
    drain(monotonic_now() + limits_.linger);
  }

  /// Closing a socket that still gets input resets it, and the peer loses what it has not read. So
  /// each is told of the end, and is read from until it ends too.
  void drain(WallTime limit) {
    const WallTime now = monotonic_now();
    for (const PeerPtr& peer : std::list{peers_}) {
      confirm(*peer, peer->acknowledged());
      std::error_code ignored;
      if (!peer->is_writing && !std::exchange(peer->is_shut_down, true))
        std::ignore = peer->socket.shutdown(Tcp::socket::shutdown_send, ignored);

      const bool has_all = peer->settled == peer->given;
      const bool is_done = !peer->was_given_any || peer->is_deaf || !peer->is_connected() ||
                           (has_all && peer->has_ended);
      const bool is_quiet = now > peer->last_active + grace;
      if (!is_done && !is_quiet && now < limit) continue;
      drop(peer);
      if (!is_done && (!is_quiet || peer->settled < peer->given)) ++traffic().peers_dropped;
    }
    timer_.expires_after(tick);
    if (peers_.empty()) return;
    timer_.async_wait([this, limit, keep = shared_from_this()](std::error_code) { drain(limit); });
  }

  GatewayLimits limits_;
  Tcp::acceptor acceptor_;
  asio::steady_timer timer_;
  std::mutex mutex_;
  std::list<PeerPtr> peers_;  // Changed only on the network's thread, under the mutex.
  DeliveryLog log_;
  bool is_closed_ = false;
};
// NOLINTEND(misc-no-recursion)

}  // namespace tactus::detail
