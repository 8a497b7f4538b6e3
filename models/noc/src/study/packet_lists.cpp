// The order is fixed here, so that it does not depend on the kernel, the workers or the ranks.
#include "study/packet_lists.hpp"

#include <algorithm>
#include <span>
#include <tuple>

namespace tactus::noc {
namespace {

/// No more than this many packets are kept back for a source that is behind with earlier ones.
constexpr std::ptrdiff_t max_unlisted = 1 << 20;

}  // namespace

void SentPackets::list_before(std::int64_t cycle) {
  std::ranges::stable_sort(unlisted_, {}, [](const TracedPacket& packet) {
    return std::pair{packet.cycle, packet.source};
  });
  const auto most = std::min(std::ssize(unlisted_), max_unlisted);
  const auto later = std::max(std::ranges::lower_bound(unlisted_, cycle, {}, &TracedPacket::cycle),
                              unlisted_.end() - most);
  for (TracedPacket packet : std::span{unlisted_.begin(), later}) {
    listed_until_ = packet.cycle = std::max(packet.cycle, listed_until_);
    on_packet_(packet);
  }
  unlisted_.erase(unlisted_.begin(), later);
}

void ArrivedPackets::number_by(PacketInjector& injector) {
  if (!is_wanted()) return;
  injector_ = &injector;
  injector.keep_tags();
}

void ArrivedPackets::add(const std::vector<Hop>& hops) {
  for (const Hop& hop : hops) {
    std::vector<std::uint32_t>& path = paths_[{hop.traffic_class, hop.packet}];
    path.resize(std::max<std::size_t>(path.size(), hop.earlier_hops + 1));
    path[hop.earlier_hops] = hop.router;
  }
}

void ArrivedPackets::list(std::vector<ArrivedPacket> packets) {
  std::ranges::sort(packets, {}, [](const ArrivedPacket& packet) {
    return std::tuple{packet.arrived, packet.destination, packet.subnet, packet.source,
                      packet.injected};
  });
  for (ArrivedPacket& packet : packets) {
    const std::uint64_t key =
        packet_key(packet.source, static_cast<std::uint32_t>(packet.injected));
    if (injector_ != nullptr) packet.number = injector_->take_tag(key);
    if (auto path = paths_.extract({packet.traffic_class, key}))
      packet.path = std::move(path.mapped());
    on_arrival_(packet);
  }
}

}  // namespace tactus::noc
