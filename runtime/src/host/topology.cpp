// hwloc's topology follows the process's cpuset but not its affinity mask, so both are applied
// here.
#include "host/topology.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwloc.h>
#include <hwloc/linux.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <tactus/error.hpp>

namespace tactus {
namespace detail {
namespace {

using Bitmap = std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)>;

Bitmap make_bitmap() {
  Bitmap bitmap{hwloc_bitmap_alloc(), hwloc_bitmap_free};
  if (!bitmap) throw std::bad_alloc{};
  return bitmap;
}

Bitmap bitmap_of(std::span<const unsigned> cpus) {
  Bitmap bitmap = make_bitmap();
  for (const unsigned cpu : cpus) hwloc_bitmap_set(bitmap.get(), cpu);
  return bitmap;
}

std::string last_error() { return std::generic_category().message(errno); }

hwloc_topology_t load() {
  hwloc_topology_t topology = nullptr;
  if (hwloc_topology_init(&topology) != 0) throw Error{"hwloc did not start: " + last_error()};
  // Otherwise discovery visits every CPU of the machine, granted or not.
  hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
  if (hwloc_topology_load(topology) != 0) {
    const std::string cause = last_error();
    hwloc_topology_destroy(topology);
    throw Error{"hwloc could not read this machine's topology: " + cause};
  }
  return topology;
}

/// Those of any of the process's threads. hwloc's own query gives up while threads come and go.
Bitmap granted_cpus(hwloc_topology_t topology) {
  Bitmap granted = make_bitmap();
  if (hwloc_get_cpubind(topology, granted.get(), HWLOC_CPUBIND_THREAD) != 0)
    throw Error{"hwloc could not read which CPUs this process may use: " + last_error()};

  const Bitmap theirs = make_bitmap();
  std::error_code error;
  for (std::filesystem::directory_iterator thread{"/proc/self/task", error};
       !error && thread != end(thread); thread.increment(error)) {
    const pid_t id = std::stoi(thread->path().filename());
    if (hwloc_linux_get_tid_cpubind(topology, id, theirs.get()) == 0)
      hwloc_bitmap_or(granted.get(), granted.get(), theirs.get());
  }
  return granted;
}

/// Zero for all CPUs if hwloc cannot rank their kinds.
unsigned core_kind(hwloc_topology_t topology, hwloc_obj_t cpu) {
  const int kind = hwloc_cpukinds_get_by_cpuset(topology, cpu->cpuset, 0);
  // hwloc's "efficiency" is highest for the performance cores.
  int efficiency = -1;
  if (kind >= 0) {
    hwloc_cpukinds_get_info(topology, static_cast<unsigned>(kind), nullptr, &efficiency, nullptr,
                            nullptr, 0);
  }
  if (efficiency < 0) return 0;
  return static_cast<unsigned>(hwloc_cpukinds_get_nr(topology, 0) - 1 - efficiency);
}

std::vector<CpuSite> list_sites(hwloc_topology_t topology, std::span<const unsigned> mask) {
  const Bitmap granted = mask.empty() ? granted_cpus(topology) : bitmap_of(mask);
  std::vector<CpuSite> sites;
  hwloc_obj_t last_core = nullptr;
  hwloc_obj_t cpu = nullptr;
  while ((cpu = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, cpu)) != nullptr) {
    if (hwloc_bitmap_isset(granted.get(), cpu->os_index) == 0) continue;
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, cpu);
    const unsigned sibling = core != nullptr && core == last_core ? sites.back().sibling + 1 : 0;
    last_core = core;
    std::vector<unsigned> parts;
    for (hwloc_obj_t part = cpu; part != nullptr; part = part->parent)
      parts.insert(parts.begin(), static_cast<unsigned>(part->gp_index));
    sites.push_back({cpu->os_index, sibling, core_kind(topology, cpu), std::move(parts)});
  }
  if (sites.empty()) throw Error{"hwloc found no CPU that this process may use"};
  return sites;
}

/// The nearest, and of those the first, which is the ordinary memory where there are several kinds.
hwloc_obj_t node_near(hwloc_obj_t part) {
  while (part != nullptr && part->memory_first_child == nullptr) part = part->parent;
  while (part != nullptr && part->type != HWLOC_OBJ_NUMANODE) part = part->memory_first_child;
  return part;
}

void describe_first_cpu(hwloc_topology_t topology, Host& host) {
  hwloc_obj_t part = hwloc_get_pu_obj_by_os_index(topology, host.cpus.front());
  for (; part != nullptr; part = part->parent) {
    if (const char* name = hwloc_obj_get_info_by_name(part, "CPUModel")) host.processor = name;
    if (hwloc_obj_type_is_dcache(part->type) != 0 && part->attr->cache.size > 0) {
      host.caches.push_back({part->attr->cache.depth, part->attr->cache.size,
                             static_cast<unsigned>(hwloc_bitmap_weight(part->cpuset))});
    }
  }
}

}  // namespace

Topology::Topology() : Topology{load(), {}} {}

Topology::Topology(hwloc_topology* loaded, std::span<const unsigned> granted)
    : topology_{loaded, hwloc_topology_destroy},
      sites_{list_sites(loaded, granted)},
      quotas_{cpu_quotas("/proc/self/cgroup", "/sys/fs/cgroup")} {
  host_.cpus = best_cpus_first(sites_);
  host_.cores = static_cast<unsigned>(std::ranges::count(sites_, 0U, &CpuSite::sibling));
  describe_first_cpu(topology_.get(), host_);
  if (!quotas_.empty()) host_.quota = quotas_.front().cpus;
}

unsigned Topology::unbound_cores() const {
  const int depth = hwloc_get_type_or_below_depth(topology_.get(), HWLOC_OBJ_CORE);
  return hwloc_get_nbobjs_by_depth(topology_.get(), depth);
}

const void* Topology::core_of(unsigned cpu) const {
  hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology_.get(), cpu);
  if (unit == nullptr) return nullptr;
  hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology_.get(), HWLOC_OBJ_CORE, unit);
  return core != nullptr ? core : unit;
}

void Topology::check(std::span<const unsigned> cpus) const {
  for (const unsigned cpu : cpus) {
    if (std::ranges::find(host_.cpus, cpu) != host_.cpus.end()) continue;
    std::vector<unsigned> granted = host_.cpus;
    std::ranges::sort(granted);
    throw SetupError{fmt::format("CPU {} is not among those that this process may use: {}", cpu,
                                 fmt::join(granted, ","))};
  }
}

std::vector<unsigned> Topology::assign(unsigned workers, std::span<const unsigned> wanted,
                                       unsigned here) const {
  std::vector<unsigned> pool{wanted.begin(), wanted.end()};
  if (pool.empty()) pool = choose_cpus(sites_, workers, here);
  std::vector<unsigned> cpus(workers);
  for (std::size_t worker = 0; worker < workers; ++worker)
    cpus[worker] = pool[worker % pool.size()];
  return cpus;
}

std::vector<unsigned> Topology::nodes_of(std::span<const unsigned> cpus) const {
  if (hwloc_get_nbobjs_by_type(topology_.get(), HWLOC_OBJ_NUMANODE) <= 1) return {};
  std::vector<unsigned> nodes;
  for (const unsigned cpu : cpus) {
    hwloc_obj_t node = node_near(hwloc_get_pu_obj_by_os_index(topology_.get(), cpu));
    if (node == nullptr) return {};
    nodes.push_back(node->os_index);
  }
  return nodes;
}

std::vector<unsigned> Topology::spare_cpus(std::span<const unsigned> busy) const {
  const auto core = [this](unsigned cpu) { return core_of(cpu); };
  std::vector<unsigned> spare = host_.cpus;
  std::erase_if(spare, [&](unsigned cpu) { return std::ranges::count(busy, core(cpu), core) > 0; });
  return spare;
}

std::optional<std::string> Topology::pin(std::span<const unsigned> cpus) const {
  const Bitmap wanted = bitmap_of(cpus);
  const Bitmap bound = make_bitmap();
  if (hwloc_set_cpubind(topology_.get(), wanted.get(), HWLOC_CPUBIND_THREAD) != 0 ||
      hwloc_get_cpubind(topology_.get(), bound.get(), HWLOC_CPUBIND_THREAD) != 0) {
    return last_error();
  }
  if (hwloc_bitmap_isequal(wanted.get(), bound.get()) == 0)
    return "the kernel kept another binding";
  return std::nullopt;
}

}  // namespace detail

unsigned Host::usable_cores() const {
  return std::max(1U, static_cast<unsigned>(std::min<double>(cores, quota.value_or(cores))));
}

Host describe_host() { return detail::Topology{}.host(); }

}  // namespace tactus
