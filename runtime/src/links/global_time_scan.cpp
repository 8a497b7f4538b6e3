// The two readings, and the shortest way from each worker to a link.
#include "links/global_time_scan.hpp"

#include <algorithm>

namespace tactus::detail {

GlobalTimeScan::GlobalTimeScan(const LinkGraph& link_graph, std::uint32_t worker, const Pace& pace)
    : link_graph_{&link_graph},
      pace_{&pace},
      reading_from_(2 * std::size_t{link_graph.numbering().parties()}),
      earliest_(link_graph.numbering().parties()) {
  for (const auto& [owner, input_bound] : link_graph.input_bounds()) {
    if (!link_graph.distance(owner, worker).is_infinite())
      input_bounds_.push_back({&input_bound, owner, {}});
  }
  for (const Link& link : link_graph.links()) {
    if (link_graph.distance(link.to(), worker).is_infinite()) continue;
    if (link.to() == worker)
      reading_from_[entrance_of(link)] = static_cast<std::uint32_t>(readings_.size());
    readings_.push_back({&link, 0, {}});
  }
}

bool GlobalTimeScan::take() {
  if (input_bounds_.empty()) return read_links();
  // The step before the first that an input can still get.
  const Tag outside{pace_->model(monotonic_now()) + Duration::from_ns(1), -1};
  for (InputBoundReading& reading : input_bounds_) reading.first = reading.input_bound->read();
  if (!read_links()) return false;
  for (const auto& [input_bound, worker, first] : input_bounds_) {
    if (first.state() == InputBound::State::open)
      earliest_[worker] = std::min(earliest_[worker], outside);
  }
  return std::ranges::all_of(input_bounds_, [](const InputBoundReading& reading) {
    return reading.first.state() != InputBound::State::taking &&
           reading.input_bound->read() == reading.first;
  });
}

bool GlobalTimeScan::read_links() {
  for (Reading& reading : readings_) reading.taken = reading.link->taken();

  std::ranges::fill(earliest_, never);
  for (Reading& reading : readings_) {
    const std::optional<Notice> notice = reading.link->notice();
    if (!notice || reading.taken < notice->watched_from) return false;
    reading.notice = *notice;
    Tag& earliest = earliest_[reading.link->to()];
    earliest = std::min(earliest, reading.link->arrival(notice->floor));
    if (reading.taken < notice->sent) earliest = std::min(earliest, Tag{notice->in_transit});
  }
  return true;
}

std::optional<Tag> GlobalTimeScan::promise(const Link& link, std::uint64_t taken) const {
  const Notice& notice = readings_[reading_from_[entrance_of(link)]].notice;
  if (notice.sent != taken) return std::nullopt;
  Tag first_sent = notice.floor;
  for (std::uint32_t worker = 0; worker < earliest_.size(); ++worker) {
    const Tag heard = earliest_[worker].delayed(link_graph_->distance(worker, link.from()));
    first_sent = std::min(first_sent, heard.next());
  }
  return link.arrival(first_sent);
}

}  // namespace tactus::detail
