// Every packet acknowledges, so a steady exchange needs no packets for that alone.
#include "cluster/rank_channel.hpp"

#include <utility>

#include "cluster/packing.hpp"

namespace tactus::detail {
namespace {

constexpr std::uint64_t counter_mask = (std::uint64_t{1} << 48U) - 1;

bool is_bulk(Topic topic) { return topic < Topic::urgent_news; }

}  // namespace

void RankChannel::post(Topic topic, std::string_view bytes) {
  const std::optional<std::string_view> rest =
      is_bulk(topic) && !waiting_.empty() ? bytes : send(topic, bytes);
  if (rest) waiting_.emplace_back(topic, *rest);
}

std::optional<std::string_view> RankChannel::send(Topic topic, std::string_view bytes) {
  while (!is_bulk(topic) || ((sent_ - arrived_) & counter_mask) < window_) {
    const std::string_view part = bytes.substr(0, Transport::max_packet_bytes - sizeof(Header));
    bytes.remove_prefix(part.size());
    packet_.clear();
    append_bytes(Header{received_ & counter_mask, topic, bytes.empty() ? 1U : 0U}, packet_);
    transport_->send(peer_, packet_.append(part));
    acknowledged_ = received_;
    if (is_bulk(topic)) sent_ += packet_.size();
    if (bytes.empty()) return std::nullopt;
  }
  return bytes;
}

void RankChannel::send_waiting() {
  for (; !waiting_.empty(); waiting_.pop_front(), sent_of_first_ = 0) {
    const auto& [topic, bytes] = waiting_.front();
    if (const auto rest = send(topic, std::string_view{bytes}.substr(sent_of_first_))) {
      sent_of_first_ = bytes.size() - rest->size();
      return;
    }
  }
}

std::optional<RankChannel::Message> RankChannel::take(std::string_view packet) {
  const auto header = Unpacker{packet}.take<Header>();
  const Topic topic = header.topic;
  arrived_ = header.received;
  if (is_bulk(topic)) received_ += packet.size();
  send_waiting();
  if (received_ - acknowledged_ >= narrow_window / 4) send(Topic::heartbeat, {});

  packet.remove_prefix(sizeof header);
  std::string& parts = parts_[is_bulk(topic) ? 0 : 1];
  if (header.ends_message != 0 && parts.empty()) return Message{topic, packet};
  parts += packet;
  if (header.ends_message == 0) return std::nullopt;
  whole_.swap(parts);
  parts.clear();
  return Message{topic, whole_};
}

}  // namespace tactus::detail
