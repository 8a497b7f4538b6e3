// A rank that leaves, for good or ill, says so to all, so nobody waits for it. One that cannot say
// so is missed by the next in the ring, which then fails on its behalf.
#include "cluster/communicator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/background.hpp"

namespace tactus::detail {
namespace {

using namespace std::chrono_literals;

constexpr Duration tick = 50ms;
constexpr Duration ping_interval = 10ms;
constexpr std::size_t pings_to_set_the_clock = 64;
/// A wait is spun away for this long, and then slept away in naps.
constexpr Duration eager_time = 300us;
constexpr Duration longest_nap = 1ms;
/// How long a failed rank waits to hear how the others have fared, and then for them to leave.
constexpr Duration parting_time = 2s;
/// So that a flood cannot keep a worker from its own work.
constexpr int packets_per_pump = 64;

}  // namespace

Communicator::Communicator(std::unique_ptr<Transport> transport, const ClusterOptions& options)
    : transport_{std::move(transport)},
      rank_{transport_->rank()},
      patience_{options.patience},
      clock_{options, monotonic_now()} {
  for (unsigned peer = 0; peer < transport_->ranks(); ++peer)
    peers_.push_back({{*transport_, peer}, {}, peer == rank_, {}, {}});
  watch_ = start_in_background("the cluster",
                               [this, closing = closing_.get_future()] { watch(closing); });
}

Communicator::~Communicator() {
  std::unique_lock lock{mutex_};
  announce_leaving();
  await(lock,
        [this] { return all_have_left() || monotonic_now() > failed_at_ + 2 * parting_time; });
  if (!all_have_left()) transport_->abort();
  closing_.set_value();
}

bool Communicator::all_have_left() const {
  return std::ranges::all_of(
      peers_, [](const Peer& peer) { return peer.has_left && peer.channel.has_sent_all(); });
}

template <class Condition>
void Communicator::await(std::unique_lock<InheritingMutex>& lock, Condition holds, WallTime limit) {
  for (WallTime heard = monotonic_now(); !holds();) {
    const WallTime now = monotonic_now();
    if (now >= limit) return;
    if (pump()) {
      heard = now;
      continue;
    }
    lock.unlock();
    if (now - heard < eager_time) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::min((now - heard) / 8, longest_nap).chrono());
    }
    lock.lock();
  }
}

void Communicator::post(unsigned to, Topic topic, std::string_view bytes) {
  try {
    if (!has_left_) peers_[to].channel.post(topic, bytes);
  } catch (const std::exception& error) {
    note_failure(error);
  }
}

bool Communicator::pump() {
  int packets = 0;
  try {
    for (; packets < packets_per_pump; ++packets) {
      const std::optional<Transport::Packet> packet = transport_->receive();
      if (!packet) break;
      Peer& peer = peers_.at(packet->from);
      peer.silence = {};
      if (const auto message = peer.channel.take(packet->bytes)) handle(packet->from, *message);
    }
  } catch (const std::exception& error) {
    note_failure(error);
  }
  if (ticks_ > 0) take_ticks(ticks_.exchange(0));
  if (keeps_time_) {
    const WallTime now = monotonic_now();
    clock_.slew(now);
    if (now >= next_ping_) ask_the_time(now);
  }
  return packets > 0;
}

void Communicator::handle(unsigned from, RankChannel::Message message) {
  Unpacker fields{message.bytes};
  if (message.topic == Topic::share) {
    peers_[from].shares.emplace_back(message.bytes);
  } else if (message.topic == Topic::leaving) {
    hear_leaving(from, message.bytes);
  } else if (message.topic == Topic::ping) {
    std::string answer{message.bytes};
    append_bytes(clock_.own(monotonic_now()), answer);
    post(from, Topic::pong, answer);
  } else if (message.topic == Topic::pong) {
    const WallTime now = monotonic_now();
    const auto asked = fields.take<WallTime>();
    clock_.add_round_trip(asked, fields.take<Duration>(), now);
    if (round_trips_ != nullptr) round_trips_->push_back(now - asked);
  } else if (message.topic != Topic::heartbeat && listener_ && !failure_) {
    listener_->hear(message);
  }
}

void Communicator::ask_the_time(WallTime now) {
  next_ping_ = now + ping_interval;
  std::string question;
  append_bytes(now, question);
  post(0, Topic::ping, question);
}

void Communicator::set_clock() {
  gather(Collective::clock, {});
  std::unique_lock lock{mutex_};
  std::vector<Duration> trips;
  round_trips_ = &trips;
  while (rank_ != 0 && trips.size() < pings_to_set_the_clock && !peers_[0].has_left && !failure_) {
    ask_the_time(monotonic_now());
    await(lock, [&, known = trips.size()] {
      return trips.size() > known || peers_[0].has_left || failure_;
    });
  }
  round_trips_ = nullptr;
  std::ranges::sort(trips);
  if (!trips.empty()) round_trip_ = trips[trips.size() / 2];
  clock_.step(monotonic_now());
  keeps_time_ = true;
}

void Communicator::listen(Listener listener, bool has_urgent_traffic) {
  const std::scoped_lock lock{mutex_};
  if (listener_) throw SetupError{"a cluster runs one runtime at a time"};
  listener_ = std::move(listener);
  for (Peer& peer : peers_) peer.channel.keep_clear(has_urgent_traffic);
}

void Communicator::stop_listening() {
  const std::scoped_lock lock{mutex_};
  listener_.reset();
  keeps_time_ = false;
}

std::vector<std::string> Communicator::all_to_all(
    Collective collective, const std::function<std::string_view(unsigned)>& part_for) {
  std::unique_lock lock{mutex_};
  if (has_left_) throw_failure(rank_);
  for (unsigned to = 0; to < ranks(); ++to) {
    std::string share{part_for(to)};
    share += static_cast<char>(collective);
    if (to == rank_) {
      peers_[to].shares.push_back(std::move(share));
    } else {
      post(to, Topic::share, share);
    }
  }

  // Parts that were sent before a failure still count, so that an error that all ranks find is
  // found by all.
  const auto is_awaited = [](const Peer& peer) { return peer.shares.empty(); };
  const auto is_absent = [](const Peer& peer) { return peer.shares.empty() && peer.has_left; };
  await(lock, [&] {
    return has_left_ || std::ranges::none_of(peers_, is_awaited) ||
           std::ranges::any_of(peers_, is_absent);
  });
  if (std::ranges::any_of(peers_, is_awaited))
    throw_failure(static_cast<unsigned>(std::ranges::find_if(peers_, is_absent) - peers_.begin()));

  std::vector<std::string> parts;
  for (Peer& peer : peers_) {
    std::string& part = parts.emplace_back(std::move(peer.shares.front()));
    peer.shares.pop_front();
    if (part.back() != static_cast<char>(collective))
      throw SetupError{fmt::format(
          "ranks {} and {} are out of step: all must make the same calls in the same order",
          std::min<std::size_t>(rank_, parts.size() - 1),
          std::max<std::size_t>(rank_, parts.size() - 1))};
    part.pop_back();
  }
  return parts;
}

void Communicator::throw_failure(unsigned absent) const {
  if (!failure_)
    throw Error{fmt::format("rank {} has left the cluster, and the others cannot go on", absent)};
  const std::string cause = failure_->origin == rank_
                                ? failure_->cause
                                : fmt::format("rank {}: {}", failure_->origin, failure_->cause);
  if (failure_->is_of_set_up) throw SetupError{cause};
  throw Error{cause};
}

void Communicator::note_failure(const std::exception& error) {
  if (!failure_)
    failure_ = {error.what(), dynamic_cast<const SetupError*>(&error) != nullptr, rank_};
  failed_at_ = std::min(failed_at_, monotonic_now());
  announce_leaving();
  if (listener_) listener_->alarm();
}

bool Communicator::fail(const std::exception& error) {
  std::unique_lock lock{mutex_};
  note_failure(error);
  await(lock, [this] { return all_have_left(); }, failed_at_ + parting_time);
  const auto has_the_same = [this](const Peer& peer) {
    return failure_ && peer.own_cause == failure_->cause;
  };
  return failure_ && failure_->origin == rank_ &&
         std::none_of(peers_.begin(), peers_.begin() + rank_, has_the_same);
}

void Communicator::announce_leaving() {
  if (std::exchange(has_left_, true)) return;
  Packer leaving;
  if (failure_) {
    leaving.put(failure_->cause);
    leaving.put(failure_->is_of_set_up);
    leaving.put(failure_->origin);
  }
  for (unsigned to = 0; to < ranks(); ++to) {
    try {
      if (to != rank_) peers_[to].channel.post(Topic::leaving, leaving.bytes());
    } catch (const std::exception&) {
      // That rank will not answer, and the job is ended by force.
      failed_at_ = std::min(failed_at_, monotonic_now());
    }
  }
}

void Communicator::hear_leaving(unsigned from, std::string_view bytes) {
  peers_[from].has_left = true;
  if (Unpacker fields{bytes}; !fields.empty()) {
    Failure failure;
    fields.take(failure.cause);
    fields.take(failure.is_of_set_up);
    fields.take(failure.origin);
    if (failure.origin == from) peers_[from].own_cause = failure.cause;
    if (!failure_) failure_ = std::move(failure);
    failed_at_ = std::min(failed_at_, monotonic_now());
  }
  if (listener_) listener_->alarm();
}

// It keeps off the lock while others pump. It has no core of its own, and could lose one with the
// lock held.
void Communicator::watch(const std::future<void>& closing) {
  while (closing.wait_for(tick.chrono()) == std::future_status::timeout) {
    if (ticks_++ == 0) continue;
    const std::scoped_lock lock{mutex_};
    pump();
  }
}

// Silence is counted in ticks, so a job that was suspended as a whole does not find itself lost.
void Communicator::take_ticks(int ticks) {
  const unsigned before = (rank_ + ranks() - 1) % ranks();
  if (ranks() > 1) post((rank_ + 1) % ranks(), Topic::heartbeat, {});
  Peer& watched = peers_[before];
  watched.silence += ticks * tick;
  if (!watched.has_left && watched.silence > patience_)
    note_failure(Error{fmt::format("rank {} has been silent for {}: it is stopped, or cut off",
                                   before, to_string(patience_))});
}

}  // namespace tactus::detail
