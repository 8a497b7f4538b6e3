// A host is known by its kernel's boot identifier, which containers and network namespaces on it
// share.
#include "cluster/hosts.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace tactus::detail {
namespace {

struct Claim {
  std::string host;
  std::vector<unsigned> cpus;

  friend bool operator==(const Claim&, const Claim&) = default;
};

std::string host_identity() {
  std::string identity;
  if (std::ifstream{"/proc/sys/kernel/random/boot_id"} >> identity) return identity;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::vector<unsigned> share_of(const std::vector<Claim>& claims, std::size_t rank) {
  const std::vector<unsigned>& cpus = claims[rank].cpus;
  const auto rivals = static_cast<std::size_t>(std::ranges::count(claims, claims[rank]));
  const auto place =
      static_cast<std::size_t>(std::ranges::count(std::span{claims}.first(rank), claims[rank]));
  const std::span share = std::span{cpus}.subspan(place * cpus.size() / rivals,
                                                  std::max<std::size_t>(cpus.size() / rivals, 1));
  return {share.begin(), share.end()};
}

}  // namespace

CpuShare share_cpus(Communicator& communicator, const Host& host, std::span<const unsigned> asked) {
  Packer own;
  own.put(host_identity());
  own.put_all(asked.empty() ? std::span{host.cpus}.first(host.cores) : asked);
  std::vector<Claim> claims;
  for (const std::string& bytes : communicator.gather(Collective::hosts, own.bytes())) {
    Unpacker fields{bytes};
    fields.take(claims.emplace_back().host);
    fields.take(claims.back().cpus);
  }

  CpuShare share{share_of(claims, communicator.rank())};
  for (std::size_t other = 0; other < claims.size(); ++other) {
    if (other == communicator.rank() || claims[other].host != claims[communicator.rank()].host)
      continue;
    const std::vector<unsigned> theirs = share_of(claims, other);
    share.is_shared |= std::ranges::find_first_of(theirs, share.cpus) != theirs.end();
  }
  return share;
}

}  // namespace tactus::detail
