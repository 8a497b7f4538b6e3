// A host is known by its kernel's boot identifier, which containers and network namespaces on it
// share.
#include "cluster/hosts.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <tactus/options.hpp>

namespace tactus::detail {
namespace {

std::string host_identity() {
  std::string identity;
  if (std::ifstream{"/proc/sys/kernel/random/boot_id"} >> identity) return identity;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::vector<unsigned> cpus_of(std::span<const CpuClaim> claims, std::size_t rank) {
  const std::vector<unsigned>& cpus = claims[rank].cpus;
  const auto is_rival = [&](const CpuClaim& other) {
    return other.host == claims[rank].host && other.cpus == cpus;
  };
  const auto rivals = static_cast<std::size_t>(std::ranges::count_if(claims, is_rival));
  const auto place = static_cast<std::size_t>(std::ranges::count_if(claims.first(rank), is_rival));
  const std::span share = std::span{cpus}.subspan(place * cpus.size() / rivals,
                                                  std::max<std::size_t>(cpus.size() / rivals, 1));
  return {share.begin(), share.end()};
}

std::optional<double> quota_of(std::span<const CpuClaim> claims, std::size_t rank) {
  std::optional<double> tightest;
  for (const CpuQuota& quota : claims[rank].quotas) {
    const auto members = std::ranges::count_if(claims, [&](const CpuClaim& other) {
      return other.host == claims[rank].host &&
             std::ranges::count(other.quotas, quota.group, &CpuQuota::group) > 0;
    });
    const double part = quota.cpus / static_cast<double>(members);
    tightest = std::min(tightest.value_or(part), part);
  }
  return tightest;
}

}  // namespace

std::vector<CpuClaim> gather_claims(Communicator& communicator, const Topology& topology,
                                    std::span<const unsigned> asked) {
  const Host& host = topology.host();
  Packer own;
  own.put(host_identity());
  own.put_all(asked.empty() ? std::span{host.cpus}.first(host.cores) : asked);
  own.put_all(topology.quotas());
  std::vector<CpuClaim> claims;
  for (const std::string& bytes : communicator.gather(Collective::hosts, own.bytes())) {
    Unpacker fields{bytes};
    fields.take(claims.emplace_back().host);
    fields.take(claims.back().cpus);
    fields.take(claims.back().quotas);
  }
  return claims;
}

CpuShare share_of(std::span<const CpuClaim> claims, std::size_t rank) {
  CpuShare share{.cpus = cpus_of(claims, rank), .quota = quota_of(claims, rank)};
  for (std::size_t other = 0; other < claims.size(); ++other) {
    if (other == rank || claims[other].host != claims[rank].host) continue;
    const std::vector<unsigned> theirs = cpus_of(claims, other);
    share.is_shared |= std::ranges::find_first_of(theirs, share.cpus) != theirs.end();
    ++share.ranks_on_host;
  }
  return share;
}

std::optional<std::string> binding_warning(const Topology& topology, const CpuShare& share,
                                           unsigned workers) {
  Host unbound;
  unbound.cores = topology.unbound_cores() / share.ranks_on_host;
  unbound.quota = share.quota;
  const unsigned usable = std::min(unbound.usable_cores(), workers == 0 ? max_workers : workers);
  if (topology.host().cores >= usable) return std::nullopt;
  return fmt::format(
      "it is bound to {} of the {} cores that it could use; launch it with --bind-to none, or "
      "choose its CPUs yourself",
      topology.host().cores, usable);
}

}  // namespace tactus::detail
