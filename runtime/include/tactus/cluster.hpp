// The processes that run one model together.
#pragma once

#include <chrono>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <tactus/atomic.hpp>
#include <tactus/codec.hpp>
#include <tactus/transport.hpp>
#include <vector>

namespace tactus {
namespace detail {
class Communicator;
}  // namespace detail

/// Each rank has its own.
struct ClusterOptions {
  /// A rank that is silent for so long is taken to be lost. A busy one is never silent.
  Duration patience = std::chrono::seconds{5};
  /// To try the clocks' synchronisation: this rank's clock is ahead by so much, and gains so many
  /// parts in a million.
  Duration clock_offset{};
  double clock_drift_ppm = 0;
};

/// Every rank makes one, gives it to a runtime in `Options::cluster`, and makes the same calls on
/// both in the same order. Such a call throws `Error` if another rank has failed or left.
class Cluster {
 public:
  explicit Cluster(std::unique_ptr<Transport> transport, const ClusterOptions& options = {});
  Cluster(const Cluster&) = delete;
  Cluster(Cluster&&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  Cluster& operator=(Cluster&&) = delete;
  /// Waits for the other ranks to get here. After a failure it ends the job by force if they do
  /// not.
  ~Cluster();

  [[nodiscard]] unsigned rank() const;
  [[nodiscard]] unsigned ranks() const;

  /// Every rank's value, on every rank. It is for between runs.
  template <Encodable T>
  [[nodiscard]] std::vector<T> gather(const T& value) {
    std::string own;
    Codec<T>::encode(value, own);
    std::vector<T> values;
    for (const std::string& bytes : gather_bytes(own)) values.push_back(Codec<T>::decode(bytes));
    return values;
  }

  /// Tells the others why this rank cannot go on, as a runtime does of its own errors. Returns
  /// whether this is the rank to tell the user: that is false if the error came from another, or if
  /// a lower one has the same.
  bool fail(const std::exception& error);

 private:
  friend struct detail::Access;

  std::vector<std::string> gather_bytes(std::string_view own);

  std::unique_ptr<detail::Communicator> communicator_;
};

/// Takes the place of a model that another rank has built, so that this rank need not. It needs the
/// same name, the same place in the order of adding, `place_on_rank`, and the ports that are
/// coupled to this rank's models or observed. A model with none of those can be left out
/// altogether.
class StandIn : public Atomic {};

}  // namespace tactus
