// How far one node is with its batch. Its classes of traffic share this.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

class BatchProgress {
 public:
  explicit BatchProgress(const Config& config)
      : left_{config.batch_size}, max_outstanding_{config.max_outstanding_requests} {}

  [[nodiscard]] bool is_sent() const { return left_ <= 0; }
  [[nodiscard]] bool may_send(std::int64_t cycle) const {
    return max_outstanding_ <= 0 ||
           outstanding_ + (cycle == answered_at_ ? answered_ : 0) < max_outstanding_;
  }

  /// As in BookSim, a node's replies count towards its batch.
  void count(bool is_reply) {
    --left_;
    if (!is_reply) ++outstanding_;
  }

  /// A packet of its own arrived, or was answered, in that cycle. Another may go in the next.
  void complete(std::int64_t cycle) {
    --outstanding_;
    answered_ = cycle == answered_at_ ? answered_ + 1 : 1;
    answered_at_ = cycle;
  }

 private:
  std::int64_t left_;
  int max_outstanding_;
  int outstanding_ = 0;
  int answered_ = 0;
  std::int64_t answered_at_ = -1;
};

}  // namespace tactus::noc
