// The two readings, and the shortest way from each worker to a link.
#include "engine/survey.hpp"

#include <algorithm>

namespace tactus::detail {

Survey::Survey(const Fabric& fabric, std::uint32_t worker, const Pace& pace)
    : fabric_{&fabric},
      pace_{&pace},
      reading_from_(2 * std::size_t{fabric.seating().parties()}),
      earliest_(fabric.seating().parties()) {
  for (const auto& [owner, door] : fabric.doors()) {
    if (!fabric.distance(owner, worker).is_infinite()) doors_.push_back({&door, owner, {}});
  }
  for (const Link& link : fabric.links()) {
    if (fabric.distance(link.to(), worker).is_infinite()) continue;
    if (link.to() == worker)
      reading_from_[entrance_of(link)] = static_cast<std::uint32_t>(readings_.size());
    readings_.push_back({&link, 0, {}});
  }
}

bool Survey::take() {
  if (doors_.empty()) return read_links();
  // The step before the first that an input can still get.
  const Tag outside{pace_->model(monotonic_now()) + Duration::from_ns(1), -1};
  for (DoorReading& reading : doors_) reading.first = reading.door->read();
  if (!read_links()) return false;
  for (const auto& [door, worker, first] : doors_) {
    if (first.state() == Door::State::open)
      earliest_[worker] = std::min(earliest_[worker], outside);
  }
  return std::ranges::all_of(doors_, [](const DoorReading& reading) {
    return reading.first.state() != Door::State::taking && reading.door->read() == reading.first;
  });
}

bool Survey::read_links() {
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

std::optional<Tag> Survey::promise(const Link& link, std::uint64_t taken) const {
  const Notice& notice = readings_[reading_from_[entrance_of(link)]].notice;
  if (notice.sent != taken) return std::nullopt;
  Tag first_sent = notice.floor;
  for (std::uint32_t worker = 0; worker < earliest_.size(); ++worker) {
    const Tag heard = earliest_[worker].delayed(fabric_->distance(worker, link.from()));
    first_sent = std::min(first_sent, heard.next());
  }
  return link.arrival(first_sent);
}

}  // namespace tactus::detail
