// The public face of the exchange.
#include <cmath>
#include <tactus/cluster.hpp>

#include "cluster/communicator.hpp"

namespace tactus {

Cluster::Cluster(std::unique_ptr<Transport> transport, const ClusterOptions& options) {
  if (!transport) throw SetupError{"a cluster needs a transport"};
  if (options.clock_offset.is_infinite() || !(std::abs(options.clock_drift_ppm) <= 1e5))
    throw SetupError{"a clock's offset must be finite, and its drift within 100,000 ppm"};
  communicator_ = std::make_unique<detail::Communicator>(std::move(transport), options);
}

Cluster::~Cluster() = default;

unsigned Cluster::rank() const { return communicator_->rank(); }

unsigned Cluster::ranks() const { return communicator_->ranks(); }

bool Cluster::fail(const std::exception& error) { return communicator_->fail(error); }

std::vector<std::string> Cluster::gather_bytes(std::string_view own) {
  return communicator_->gather(detail::Collective::application, own);
}

}  // namespace tactus
