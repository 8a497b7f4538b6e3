// What terminals and routers list when every flit is followed. It is pieced together between runs,
// so that a flit need carry nothing more, and so that tiles, which only count flits, can list it
// too.
#pragma once

#include <cstdint>
#include <vector>

#include "link/flit.hpp"

namespace tactus::noc {

/// Of one class of traffic. Those of one node are in order of time.
struct FlitEvents {
  struct Injection {
    std::int64_t cycle;
    std::uint32_t node;
    std::uint32_t head_injected;
  };

  struct Ejection {
    std::int64_t cycle;
    std::uint32_t node;
    std::uint8_t subnet;
    std::uint8_t vc;
    bool is_tail;
  };

  /// Moves the others to its end.
  void take(FlitEvents& others) {
    const auto append = [](auto& to, auto& from) {
      to.insert(to.end(), from.begin(), from.end());
      from.clear();
    };
    append(injections, others.injections);
    append(ejections, others.ejections);
    append(tails, others.tails);
  }

  std::vector<Injection> injections;
  std::vector<Ejection> ejections;
  /// One for each ejection that is a tail's.
  std::vector<Flit> tails;
};

/// A head that has come to a router.
struct Hop {
  std::uint64_t packet;  // Its `packet_key`.
  unsigned traffic_class;
  unsigned earlier_hops;
  std::uint32_t router;
};

}  // namespace tactus::noc
