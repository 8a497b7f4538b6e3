// Highway includes this file again for each instruction set.
#include "tile/pipeline.hpp"

// Planes are kept in arrays, which SVE's and RISC-V's vectors of unknown size cannot be. The other
// two would only lengthen the build.
#define HWY_DISABLED_TARGETS \
  (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
// Every 64-bit Arm has NEON. This stops Highway from asking for the crypto extension too, which
// some lack, and into whose code GCC cannot inline the constructor of an array of planes.
#ifdef __aarch64__
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tile/pipeline/pipeline.cpp"  // NOLINT(*-macro-usage)
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tile/pipeline/stages-inl.hpp"
#include "tile/pipeline/vc_allocator-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {
namespace {

template <unsigned Ports, unsigned VcBits>
HWY_INLINE bool run_stages(const BlockCycle& cycle) {
  // The fallback is not worth the time that a second form takes to compile.
  constexpr bool has_dense_form = HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128;
  const bool is_busy = cycle.block->is_dense ? Stages<Ports, VcBits, has_dense_form>::run(cycle)
                                             : Stages<Ports, VcBits, false>::run(cycle);
  return VcAllocator<VcBits>::run(cycle) || is_busy;
}

template <unsigned Ports>
HWY_INLINE bool run_with_ports(const BlockCycle& cycle) {
  switch (cycle.blocks->layout().vc_bits) {
    case 2: return run_stages<Ports, 2>(cycle);
    case 3: return run_stages<Ports, 3>(cycle);
    default: return run_stages<Ports, Layout::max_vc_bits>(cycle);
  }
}

bool run_cycle(const BlockCycle& cycle) {
  return cycle.blocks->layout().ports == Layout::few_ports
             ? run_with_ports<Layout::few_ports>(cycle)
             : run_with_ports<max_tile_ports>(cycle);
}

/// Adds a field of every input channel to a sum. They are first added up in as few bits as will do.
void add_up(Blocks& blocks, const Block& block, unsigned field, unsigned bits, Layout::Sum sum) {
  const Layout& layout = blocks.layout();
  const Planes planes{block.planes};
  const Planes total{blocks.scratch()};
  const auto carry_bits = static_cast<unsigned>(std::bit_width(layout.lanes));
  for (unsigned bit = 0; bit < bits + carry_bits; ++bit) total.put(bit, none());
  for (const unsigned port : SetBits{block.occupied.ports}) {
    for (const unsigned vc : SetBits{block.occupied.of_port[port]})
      increment(total + bits, carry_bits,
                add(total, planes + (Layout::input_at(layout.lane(port, vc)) + field), bits));
  }
  const Planes kept = planes + layout.sum_at(sum);
  bits += carry_bits;
  ripple(kept + bits, Layout::sum_bits - bits, add(kept, total, bits));
}

void sample(Blocks& blocks, Block& block) {
  add_up(blocks, block, Layout::Input::flits, blocks.layout().depth_bits, Layout::buffered);
  add_up(blocks, block, Layout::Input::lacks_credit, 1, Layout::without_credit);
  add_up(blocks, block, Layout::Input::bids, 1, Layout::without_crossbar);
}

Pipeline pipeline(std::string_view name) { return {name, plane_words, run_cycle, sample}; }

}  // namespace
}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tactus::noc {

// Highway's own dispatch makes one choice for the whole process, and lives in a library that takes
// 4 ms to load.
std::vector<Pipeline> supported_pipelines() {
  std::vector<Pipeline> pipelines;
  const auto add = [&pipelines](std::string_view name, Pipeline (*make)(std::string_view)) {
    if (make != nullptr) pipelines.push_back(make(name));
  };
#if HWY_ARCH_X86
  __builtin_cpu_init();
  // Highway lets the compiler use a few more with each, which no processor that has these lacks.
  const bool has_sse4 = __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt");
  const bool has_avx2 = has_sse4 && __builtin_cpu_supports("avx2") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                        __builtin_cpu_supports("fma");
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    add("AVX-512", HWY_CHOOSE_AVX3(pipeline));
  if (has_avx2) add("AVX2", HWY_CHOOSE_AVX2(pipeline));
  if (has_sse4) add("SSE4", HWY_CHOOSE_SSE4(pipeline));
#elif HWY_ARCH_ARM_A64
  add("NEON", HWY_CHOOSE_NEON(pipeline));
#endif
  // It is not compiled if the whole build was told that it may use wider instructions.
  constexpr bool has_fallback = (HWY_TARGETS & (HWY_EMU128 | HWY_SCALAR)) != 0;
  if (has_fallback || pipelines.empty()) add("portable", HWY_CHOOSE_FALLBACK(pipeline));
  return pipelines;
}

}  // namespace tactus::noc
#endif
