// Asio would make the streams non-blocking, which every other process that shares them would see,
// so these use the descriptors as they are.
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <tactus/error.hpp>

#include "gateway/channel.hpp"
#include "host/background.hpp"

namespace tactus::detail {
namespace {

/// Its end closes the inlets, so a run that waited only for them ends too.
class StandardInput final : public Channel {
 public:
  StandardInput(const Endpoint& endpoint, const GatewayLimits& limits,
                std::shared_ptr<Traffic> traffic)
      : Channel{endpoint, limits, std::move(traffic)}, closing_{eventfd(0, EFD_CLOEXEC)} {
    if (closing_ < 0)
      throw SetupError{"stdin cannot be opened: " + std::generic_category().message(errno)};
  }
  StandardInput(const StandardInput&) = delete;
  StandardInput(StandardInput&&) = delete;
  StandardInput& operator=(const StandardInput&) = delete;
  StandardInput& operator=(StandardInput&&) = delete;
  ~StandardInput() override { ::close(closing_); }

  void start() override {
    thread_ = start_in_background("stdin", [this] {
      read_to_end();
      sensors().clear();
    });
  }

  void close() override {
    eventfd_write(closing_, 1);
    thread_ = {};
  }

 private:
  /// Waits for the input, or for `pause` if that is not zero. False once it is dismissed.
  [[nodiscard]] bool await(Duration pause) const {
    std::array<pollfd, 2> watched{{{closing_, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
    const bool pauses = pause > Duration{};
    const auto timeout =
        static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(pause.chrono()).count());
    while (poll(watched.data(), pauses ? 1 : 2, pauses ? timeout : -1) < 0 && errno == EINTR) {
    }
    return watched[0].revents == 0;
  }

  void read_to_end() {
    LineReader reader{sensors()};
    std::array<char, 4096> block{};
    for (bool has_ended = false;;) {
      const Duration pause = reader.deliver(monotonic_now());
      if ((has_ended && pause == Duration{}) || !await(pause)) return;
      if (pause > Duration{}) continue;
      const ssize_t size = read(STDIN_FILENO, block.data(), block.size());
      if (size > 0) reader.append({block.data(), static_cast<std::size_t>(size)});
      has_ended = size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
      if (has_ended) reader.end();
    }
  }

  int closing_;
  std::jthread thread_;
};

/// A reader that stalls holds the observers back, as in any pipeline, but not the workers.
class StandardOutput final : public Channel {
 public:
  using Channel::Channel;

  void write(const std::string& line) override {
    // A reader that has gone must not end the process, so its signal is held back and then taken.
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    const SignalMask mask{broken_pipe};
    for (std::string_view rest = line; !rest.empty();) {
      if (const ssize_t size = ::write(STDOUT_FILENO, rest.data(), rest.size()); size >= 0) {
        rest.remove_prefix(static_cast<std::size_t>(size));
      } else if (errno == EAGAIN || errno == EINTR) {
        pollfd watched{STDOUT_FILENO, POLLOUT, 0};
        poll(&watched, 1, -1);
      } else {
        const timespec at_once{};
        if (errno == EPIPE) sigtimedwait(&broken_pipe, nullptr, &at_once);
        ++traffic().unsent;
        return;
      }
    }
    ++traffic().sent;
  }
};

}  // namespace

std::shared_ptr<Channel> open_standard_stream(const Endpoint& endpoint, const GatewayLimits& limits,
                                              const std::shared_ptr<Traffic>& traffic) {
  if (endpoint.kind == Endpoint::Kind::standard_input)
    return std::make_shared<StandardInput>(endpoint, limits, traffic);
  return std::make_shared<StandardOutput>(endpoint, limits, traffic);
}

}  // namespace tactus::detail
