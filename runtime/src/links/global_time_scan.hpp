// Looks past a worker's neighbours, to everything that could still cause a message.
//
// Neighbours' bounds are enough while all workers are busy. But a bound only moves on by one
// lookahead in each exchange, and around a loop without delays it never leaves its instant. So a
// worker that is held up by an idle neighbour reads every link instead. It needs nobody's help, and
// nobody stops for it.
//
// Why one pass is enough. Any message that a link's notice has not told of is caused by work that
// its sender then held (at or after `floor`), or by a message that the sender took later. That one
// was either in transit (at or after `in_transit`), or is itself one that a notice has not told of.
// The acknowledgements are read first: a receiver announces its lowered floor before it
// acknowledges, so no message can slip from a link into a worker between the two readings.
// Outside input is one more cause. Its bounds are read before and after the rest.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "host/pace.hpp"
#include "links/link_graph.hpp"

namespace tactus::detail {

class GlobalTimeScan {
 public:
  GlobalTimeScan(const LinkGraph& link_graph, std::uint32_t worker, const Pace& pace);

  /// Reads the links that lead, however indirectly, to the worker. False if one was changing.
  [[nodiscard]] bool take();

  /// After `take`: no message will arrive before this over a link to the worker, beyond the `taken`
  /// words. Nothing if more words have been sent.
  [[nodiscard]] std::optional<Tag> promise(const Link& link, std::uint64_t taken) const;

 private:
  struct InputBoundReading {
    const InputBound* input_bound;
    std::uint32_t worker;
    InputBound::Reading first;
  };

  void prepare();
  [[nodiscard]] bool read_links();
  [[nodiscard]] std::uint32_t entrance_of(const Link& link) const {
    return link_graph_->numbering().exit(link.from(), link.is_urgent());
  }

  const LinkGraph* link_graph_;
  const Pace* pace_;
  std::vector<InputBoundReading> input_bounds_;
  std::uint32_t worker_;
  // Made at the first scan, which many workers never need.
  std::vector<std::uint32_t> upstream_;  // The parties from which a path leads to the worker.
  std::vector<std::uint64_t> taken_;     // By link to one of those.
  std::vector<Notice> notice_from_;      // By entrance, for the links to the worker itself.
  std::vector<Tag> earliest_;            // By party: the first message that could reach it.
};

}  // namespace tactus::detail
