// A way through the chain can be long, so its stays are walked in a loop and not by recursion.
#include "chains/sample_archive.hpp"

#include <ranges>
#include <tactus/error.hpp>

namespace tactus::detail {
namespace {

void require_known(bool holds) {
  if (!holds) throw SetupError{"the checkpoint has a sample that no run could have left"};
}

}  // namespace

void SampleArchive::transfer(std::vector<SampleCopy>& copies) {
  copies.resize(archive_->count(copies.size()));
  for (SampleCopy& copy : copies) {
    transfer(copy.sample);
    transfer(copy.last);
  }
}

void SampleArchive::transfer(Place*& place) {
  std::optional<std::string> path;
  if (place != nullptr) path = place->first;
  (*archive_)(path);
  place = path ? &*places_->try_emplace(*path).first : nullptr;
}

void SampleArchive::transfer(std::shared_ptr<Sample>& sample) {
  std::uint64_t number = 0;
  if (!archive_->is_restoring())
    number = numbers_.try_emplace(sample.get(), samples_.size() + 1).first->second;
  (*archive_)(number);
  if (number == samples_.size() + 1) {
    if (archive_->is_restoring()) {
      sample = std::make_shared<Sample>(Duration{}, nullptr);
      sample->is_carried = true;
    }
    (*archive_)(sample->start, sample->has_arrived, sample->blamed_at);
    transfer(sample->lost_at);
    samples_.push_back(sample);
  }
  require_known(number - 1 < samples_.size());
  sample = samples_[number - 1];
}

void SampleArchive::transfer(std::shared_ptr<Stay>& last) {
  std::vector<std::shared_ptr<Stay>> unmet;
  std::shared_ptr<Stay> known = archive_->is_restoring() ? nullptr : last;
  for (; !numbers_.contains(known.get()); known = known->before) unmet.push_back(known);

  std::uint64_t number = numbers_.at(known.get());
  (*archive_)(number);
  require_known(number <= stays_.size());
  if (number > 0) known = stays_[number - 1];
  unmet.resize(archive_->count(unmet.size()));
  for (std::shared_ptr<Stay>& stay : std::views::reverse(unmet)) {
    if (!stay) stay = std::make_shared<Stay>();
    stay->before = known;
    (*archive_)(stay->number, stay->worker, stay->in_transit, stay->running, stay->end);
    transfer(stay->place);
    require_known(stay->place != nullptr);
    known = stays_.emplace_back(stay);
    numbers_[stay.get()] = stays_.size();
  }
  last = known;
}

}  // namespace tactus::detail
