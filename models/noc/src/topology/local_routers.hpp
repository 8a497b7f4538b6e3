// The part of a network that this process has, and the pooling of what the parts measure.
#pragma once

#include <cstdint>
#include <tactus/cluster.hpp>
#include <vector>

namespace tactus::noc {

/// The ranks of a cluster have equal runs of the routers, with their nodes. Without one it is the
/// whole.
class LocalRouters {
 public:
  LocalRouters(Cluster* cluster, std::uint32_t routers)
      : cluster_{cluster},
        routers_{routers},
        rank_{cluster != nullptr ? cluster->rank() : 0},
        ranks_{cluster != nullptr ? cluster->ranks() : 1} {}

  [[nodiscard]] unsigned rank() const { return rank_; }
  [[nodiscard]] unsigned ranks() const { return ranks_; }
  [[nodiscard]] bool is_whole() const { return ranks_ == 1; }
  [[nodiscard]] unsigned rank_of(std::uint32_t router) const {
    return static_cast<unsigned>(std::uint64_t{router} * ranks_ / routers_);
  }
  /// The first of a rank's routers, which is also the end of the run before it.
  [[nodiscard]] std::uint32_t first_of(unsigned rank) const {
    return static_cast<std::uint32_t>(((std::uint64_t{rank} * routers_) + ranks_ - 1) / ranks_);
  }
  [[nodiscard]] bool has(std::uint32_t router) const { return rank_of(router) == rank_; }

  /// Every rank's values, one rank after another. All ranks must call it.
  template <class T>
  [[nodiscard]] std::vector<T> pool(std::vector<T> own) const {
    if (is_whole()) return own;
    std::vector<T> all;
    for (const std::vector<T>& part : cluster_->gather(own))
      all.insert(all.end(), part.begin(), part.end());
    return all;
  }

 private:
  Cluster* cluster_;
  std::uint32_t routers_;
  unsigned rank_;
  unsigned ranks_;
};

}  // namespace tactus::noc
