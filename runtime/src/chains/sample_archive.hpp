// Saves or restores copies of samples. They share their samples and their earlier stays, so each of
// those is written where it is first met, and after that only by its number.
#pragma once

#include <map>
#include <tactus/archive.hpp>
#include <vector>

#include "chains/sample.hpp"

namespace tactus::detail {

class SampleArchive {
 public:
  SampleArchive(Archive& archive, Losses& places) : archive_{&archive}, places_{&places} {}

  [[nodiscard]] Archive& archive() const { return *archive_; }
  void transfer(std::vector<SampleCopy>& copies);

 private:
  void transfer(std::shared_ptr<Sample>& sample);
  void transfer(std::shared_ptr<Stay>& last);
  void transfer(Place*& place);

  Archive* archive_;
  Losses* places_;
  // Numbers count from 1.
  std::vector<std::shared_ptr<Sample>> samples_;
  std::vector<std::shared_ptr<Stay>> stays_;
  std::map<const void*, std::uint64_t> numbers_{{nullptr, 0}};
};

}  // namespace tactus::detail
