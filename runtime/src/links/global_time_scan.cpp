// The two readings, and the shortest way from each worker to a link.
#include "links/global_time_scan.hpp"

#include <algorithm>

namespace tactus::detail {

GlobalTimeScan::GlobalTimeScan(const LinkGraph& link_graph, std::uint32_t worker, const Pace& pace)
    : link_graph_{&link_graph}, pace_{&pace}, worker_{worker} {}

void GlobalTimeScan::prepare() {
  const std::uint32_t parties = link_graph_->numbering().parties();
  notice_from_.resize(2 * std::size_t{parties});
  earliest_.assign(parties, never);
  for (const auto& [owner, input_bound] : link_graph_->input_bounds()) {
    if (!link_graph_->distance(owner, worker_).is_infinite())
      input_bounds_.push_back({&input_bound, owner, {}});
  }
  std::size_t links = 0;
  for (std::uint32_t party = 0; party < parties; ++party) {
    if (link_graph_->distance(party, worker_).is_infinite()) continue;
    upstream_.push_back(party);
    links += link_graph_->links_to(party).size();
  }
  taken_.resize(links);
}

bool GlobalTimeScan::take() {
  if (upstream_.empty()) prepare();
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
  auto taken = taken_.begin();
  for (const std::uint32_t party : upstream_) {
    for (const Link* link : link_graph_->links_to(party)) *taken++ = link->taken();
  }

  taken = taken_.begin();
  for (const std::uint32_t party : upstream_) {
    Tag earliest = never;
    for (const Link* link : link_graph_->links_to(party)) {
      const std::optional<Notice> notice = link->notice();
      if (!notice || *taken < notice->watched_from) return false;
      if (party == worker_) notice_from_[entrance_of(*link)] = *notice;
      earliest = std::min(earliest, link->arrival(notice->floor));
      if (*taken++ < notice->sent) earliest = std::min(earliest, Tag{notice->in_transit});
    }
    earliest_[party] = earliest;
  }
  return true;
}

std::optional<Tag> GlobalTimeScan::promise(const Link& link, std::uint64_t taken) const {
  const Notice& notice = notice_from_[entrance_of(link)];
  if (notice.sent != taken) return std::nullopt;
  Tag first_sent = notice.floor;
  for (const std::uint32_t worker : upstream_) {
    const Tag heard = earliest_[worker].delayed(link_graph_->distance(worker, link.from()));
    first_sent = std::min(first_sent, heard.next());
  }
  return link.arrival(first_sent);
}

}  // namespace tactus::detail
