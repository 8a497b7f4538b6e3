// A cluster whose ranks are threads, on a network that can be slow and uneven.
#pragma once

#include <deque>
#include <future>
#include <mutex>
#include <tactus/cluster.hpp>
#include <tactus/random.hpp>
#include <vector>

namespace tactus::test {

class Switchboard {
 public:
  /// A rank that looks for a packet finds none with the chance `sloth`, and otherwise one from any
  /// rank.
  explicit Switchboard(unsigned ranks, double sloth = 0)
      : ranks_{ranks}, sloth_{sloth}, queues_(std::size_t{ranks} * ranks) {}

  [[nodiscard]] std::unique_ptr<Transport> line(unsigned rank) {
    return std::make_unique<Line>(*this, rank);
  }

  /// Calls `work(cluster)` for each rank at once, and returns what each did.
  template <class Work>
  auto run(Work work, const ClusterOptions& last_ranks = {}) {
    using Result = std::invoke_result_t<Work, Cluster&>;
    std::vector<std::future<Result>> futures;
    futures.reserve(ranks_);
    for (unsigned rank = 0; rank < ranks_; ++rank) {
      futures.push_back(std::async(std::launch::async, [&, rank] {
        // A stalled host must not be taken for a lost rank.
        ClusterOptions options = rank + 1 == ranks_ ? last_ranks : ClusterOptions{};
        options.patience = infinity;
        Cluster cluster{line(rank), options};
        return work(cluster);
      }));
    }
    std::vector<Result> results;
    results.reserve(ranks_);
    for (auto& future : futures) results.push_back(future.get());
    return results;
  }

 private:
  class Line final : public Transport {
   public:
    Line(Switchboard& board, unsigned rank) : board_{&board}, rank_{rank}, random_{rank} {}

    [[nodiscard]] unsigned rank() const override { return rank_; }
    [[nodiscard]] unsigned ranks() const override { return board_->ranks_; }

    void send(unsigned to, std::string_view bytes) override {
      const std::scoped_lock lock{board_->mutex_};
      board_->queues_[(to * ranks()) + rank_].emplace_back(bytes);
    }

    std::optional<Packet> receive() override {
      if (random_.chance(board_->sloth_)) return std::nullopt;
      const std::scoped_lock lock{board_->mutex_};
      const auto first = static_cast<unsigned>(random_.below(ranks()));
      for (unsigned turn = 0; turn < ranks(); ++turn) {
        const unsigned from = (first + turn) % ranks();
        std::deque<std::string>& queue = board_->queues_[(rank_ * ranks()) + from];
        if (queue.empty()) continue;
        packet_ = std::move(queue.front());
        queue.pop_front();
        return Packet{from, packet_};
      }
      return std::nullopt;
    }

    void abort() override {}

   private:
    Switchboard* board_;
    unsigned rank_;
    Random random_;
    std::string packet_;
  };

  unsigned ranks_;
  double sloth_;
  std::mutex mutex_;
  std::vector<std::deque<std::string>> queues_;
};

}  // namespace tactus::test
