// One trace from those of all ranks.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cluster/communicator.hpp"
#include "profile/tracer.hpp"

namespace tactus::detail {

class MergedTrace {
 public:
  /// All ranks make it together, and rank 0's gets the contents.
  MergedTrace(Communicator& communicator, const Tracer& own);

  /// As `Tracer::write`. On any other rank it writes nothing.
  Time write(std::ostream& out) const;

 private:
  void add_rank(Unpacker fields);

  unsigned ranks_;
  Time full_at_ = infinity;
  std::map<std::string, std::uint32_t> number_of_;  // By path.
  std::vector<const std::string*> paths_;
  std::set<std::string, std::less<>> states_;
  std::vector<std::pair<std::uint32_t, Tracer::Sender>> wires_;
  std::vector<Track> tracks_;
};

}  // namespace tactus::detail
