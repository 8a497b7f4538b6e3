// Works out once what would otherwise take a division for each flit.
#include "blueprint.hpp"

#include <algorithm>

namespace tactus::noc {

Blueprint::Blueprint(const Config& given, Duration cycle_time)
    : config{given},
      grid{given},
      cycle{cycle_time},
      vcs{static_cast<unsigned>(given.num_vcs)},
      speedup{std::min(vcs, static_cast<unsigned>(given.input_speedup))},
      routing_time{cycle * given.routing_delay},
      vc_alloc_time{cycle * given.vc_alloc_delay},
      crossbar_time{cycle * (given.st_prepare_delay + given.st_final_delay)},
      all_vcs{~VcMask{0} >> (64 - vcs)},
      vc_classes{all_vcs >> (vcs / 2), all_vcs & (all_vcs << (vcs / 2))} {
  for (unsigned port = 0; port < grid.ports(); ++port) {
    for (unsigned vc = 0; vc < vcs; ++vc) {
      lanes.push_back({lane(grid.facing(port), vc),
                       static_cast<std::uint16_t>((port * speedup) + (vc % speedup)),
                       static_cast<std::uint8_t>(port), static_cast<std::uint8_t>(vc),
                       static_cast<std::uint8_t>((vc + speedup) % vcs)});
    }
  }
}

}  // namespace tactus::noc
