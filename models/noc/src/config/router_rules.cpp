// What a router's allocators and buffers must satisfy.
#include <algorithm>

#include "config/buffers.hpp"
#include "config/findings.hpp"

namespace tactus::noc {

Finding find_misbuilt_router(const Config& config) {
  constexpr auto piggyback = Allocation::Kind::piggyback;
  if (config.sw_allocator.kind == piggyback ||
      config.spec_sw_allocator.value_or(Allocation{}).kind == piggyback)
    return violation({"sw_allocator", "spec_sw_allocator"}, "only vc_allocator can be piggyback");
  if (config.vc_allocator.kind == piggyback && !config.speculative)
    return violation({"vc_allocator", "speculative"},
                     "vc_allocator = piggyback needs speculative = 1");
  if (config.speculative && config.vc_allocator.kind == piggyback && config.spec_check_cred &&
      !config.spec_check_elig)
    return violation(
        {"spec_check_elig", "vc_allocator"},
        "with spec_check_elig = 0 no packet passes spec_check_cred, so none would get a "
        "channel from piggyback");
  if (config.output_buffer_size == 0)
    return violation({"output_buffer_size"},
                     "output_buffer_size = 0 lets no flit through; -1 is no limit");
  return std::nullopt;
}

Finding find_misdivided_buffer(const Config& config) {
  const int size = port_buffer_size(config);
  if (!shares_buffers(config)) {
    if (size >= config.num_vcs && size / config.num_vcs <= max_flits) return std::nullopt;
    return violation({"buf_size", "num_vcs"},
                     "buf_size = {} must give each of the {} channels from 1 to {} flits", size,
                     config.num_vcs, max_flits);
  }
  if (size > max_flits)
    return violation({"buf_size", "vc_buf_size"}, "a shared buffer holds up to {} flits, not {}",
                     max_flits, size);
  if (config.buffer_policy == BufferPolicy::limited && config.max_held_slots == 0)
    return violation({"max_held_slots"}, "max_held_slots = 0 lets no flit through; -1 is no limit");

  const std::vector<PrivateBuffer> buffers = private_buffers_of(config);
  int shared = size;
  for (const PrivateBuffer& buffer : buffers) shared -= buffer.size;
  if (shared < 0)
    return violation({"private_buf_size", "buf_size", "buffer_policy"},
                     "the private buffers take {} flits, and a port has only {}", size - shared,
                     size);
  for (int vc = 0; vc < config.num_vcs; ++vc) {
    const auto has_it = [vc](const PrivateBuffer& it) {
      return it.first_vc <= vc && vc <= it.last_vc;
    };
    if (std::ranges::count_if(buffers, has_it) != 1)
      return violation({"private_buf_start_vc", "private_buf_end_vc", "private_bufs"},
                       "channel {} must be in exactly one private buffer", vc);
    if (shared == 0 && std::ranges::find_if(buffers, has_it)->size == 0)
      return violation({"private_buf_size"}, "channel {} has no slot of its own, and none to share",
                       vc);
  }
  return std::nullopt;
}

}  // namespace tactus::noc
