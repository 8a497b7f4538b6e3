// Drives the workers through one run, each on a pinned thread of its own.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <tactus/options.hpp>
#include <vector>

#include "engine/control.hpp"
#include "engine/worker.hpp"
#include "host/patience.hpp"
#include "host/topology.hpp"

namespace tactus::detail {

class Threads {
 public:
  /// `is_shared` says that other ranks have the same CPUs.
  Threads(unsigned workers, const Options& options, const Topology& topology, Control& control,
          bool is_shared);

  /// The last worker is the observers', and gets the calling thread. `go` is called when all the
  /// threads are pinned and ready, and they start when it returns.
  void run(std::span<const std::unique_ptr<Worker>> workers, const Chores& chores,
           const std::function<void()>& go);

  [[nodiscard]] std::vector<unsigned> cpus() const;
  /// Where the workers ran, and what the host refused.
  void add_to(Report& report) const;

 private:
  struct Post {
    unsigned cpu;
    Patience patience;
    bool pinned = false;
    std::vector<std::string> refusals;
  };

  void take_up(Post& post) const;
  void drive(Worker& worker, Patience& patience, const Chores& chores) const;

  const Options* options_;
  const Topology* topology_;
  Control* control_;

  std::vector<Post> posts_;
  std::vector<std::string> warnings_;
};

}  // namespace tactus::detail
