// One rank's dealings with all the others: messages, collectives, the clock, and leaving.
//
// No thread is set aside for the network, since a host may have no core to spare. Whoever is
// waiting for something pumps it, and a watch that sleeps nearly all the time does so when nobody
// else has.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <tactus/cluster.hpp>
#include <thread>
#include <vector>

#include "cluster/packing.hpp"
#include "cluster/rank_channel.hpp"
#include "cluster/shared_clock.hpp"
#include "host/inheriting_mutex.hpp"

namespace tactus::detail {

/// What the ranks meet for. Ranks that disagree on that have gone different ways.
enum class Collective : std::uint8_t {
  application,
  hosts,
  plan,
  routes,
  clock,
  begin,
  drive,
  resting,
  fault,
  report
};

class Communicator {
 public:
  /// Is called with the lock held.
  struct Listener {
    std::function<void(RankChannel::Message)> hear;
    /// A rank has failed or left.
    std::function<void()> alarm;
  };

  Communicator(std::unique_ptr<Transport> transport, const ClusterOptions& options);
  Communicator(const Communicator&) = delete;
  Communicator(Communicator&&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  Communicator& operator=(Communicator&&) = delete;
  ~Communicator();

  [[nodiscard]] unsigned rank() const { return rank_; }
  [[nodiscard]] unsigned ranks() const { return static_cast<unsigned>(peers_.size()); }
  [[nodiscard]] InheritingMutex& mutex() { return mutex_; }

  // With the lock held. None of these throws: an error becomes this rank's failure.

  void post(unsigned to, Topic topic, std::string_view bytes);
  /// Takes in what has come. Returns whether there was anything.
  bool pump();
  void note_failure(const std::exception& error);
  [[nodiscard]] const SharedClock& clock() const { return clock_; }
  /// The median of those that set the clock.
  [[nodiscard]] Duration round_trip() const { return round_trip_; }

  // Without it.

  /// Throws `SetupError` if there is one already.
  void listen(Listener listener, bool has_urgent_traffic);
  void stop_listening();

  /// Gives each rank `part_for(rank)`, and returns what each has for this one. All that a rank
  /// posted before its part has then been heard.
  std::vector<std::string> all_to_all(Collective collective,
                                      const std::function<std::string_view(unsigned)>& part_for);
  std::vector<std::string> gather(Collective collective, std::string_view own) {
    return all_to_all(collective, [own](unsigned) { return own; });
  }
  template <Plain T>
  std::vector<T> gather_values(Collective collective, const T& own) {
    Packer packer;
    packer.put(own);
    std::vector<T> values;
    for (const std::string& bytes : gather(collective, packer.bytes()))
      values.push_back(Unpacker{bytes}.take<T>());
    return values;
  }

  /// All ranks set their clocks by rank 0's, and keep them so from then on.
  void set_clock();

  /// See `Cluster::fail`.
  bool fail(const std::exception& error);

 private:
  struct Failure {
    std::string cause;
    bool is_of_set_up = false;
    unsigned origin = 0;
  };

  struct Peer {
    RankChannel channel;
    std::deque<std::string> shares;
    bool has_left = false;
    std::string own_cause;  // If it left for a failure of its own.
    Duration silence;
  };

  void handle(unsigned from, RankChannel::Message message);
  void hear_leaving(unsigned from, std::string_view bytes);
  void announce_leaving();
  void ask_the_time(WallTime now);
  void watch(const std::future<void>& closing);
  void take_ticks(int ticks);
  [[nodiscard]] bool all_have_left() const;
  [[noreturn]] void throw_failure(unsigned absent) const;
  /// Pumps until `holds()` or the limit, letting go of the lock in between.
  template <class Condition>
  void await(std::unique_lock<InheritingMutex>& lock, Condition holds, WallTime limit = infinity);

  std::unique_ptr<Transport> transport_;
  unsigned rank_;
  Duration patience_;
  InheritingMutex mutex_;
  std::deque<Peer> peers_;  // With a place for this rank, which is not used.
  std::optional<Listener> listener_;
  std::optional<Failure> failure_;
  WallTime failed_at_ = infinity;
  bool has_left_ = false;

  SharedClock clock_;
  bool keeps_time_ = false;
  WallTime next_ping_ = infinity;
  std::vector<Duration>* round_trips_ = nullptr;  // While the clock is being set.
  Duration round_trip_;

  std::atomic<int> ticks_{0};  // Of the watch, since the last pumping.
  std::promise<void> closing_;
  std::jthread watch_;
};

}  // namespace tactus::detail
