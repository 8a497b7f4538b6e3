// A model of the workers' caches, which are large enough for everything. It counts the lines that
// must move from one to another.
#pragma once

#include <bitset>
#include <cstdint>
#include <tactus/options.hpp>
#include <unordered_map>

namespace tactus::bench {

class Coherence {
 public:
  void access(unsigned worker, std::uintptr_t address, std::size_t bytes, bool writes) {
    for (std::uintptr_t number = address / line_bytes; number * line_bytes < address + bytes;
         ++number) {
      Line& line = lines_[number];
      const bool is_held = line.holders[worker];
      line.holders.reset(worker);
      if (line.holders.any() && (writes || !is_held)) ++moves_;
      if (writes) line.holders.reset();
      line.holders.set(worker);
      line.users.set(worker);
    }
  }

  /// The caches stay as they are.
  void reset_counts() {
    moves_ = 0;
    for (auto& [number, line] : lines_) line.users.reset();
  }

  /// Reads of a line that only others have, and writes to one that others have.
  [[nodiscard]] std::uint64_t moves() const { return moves_; }
  /// The sum, over the workers, of the lines that each has touched and another has too.
  [[nodiscard]] std::uint64_t shared_lines() const {
    std::uint64_t sum = 0;
    for (const auto& [number, line] : lines_)
      sum += line.users.count() > 1 ? line.users.count() : 0;
    return sum;
  }

 private:
  static constexpr std::uintptr_t line_bytes = 64;

  struct Line {
    std::bitset<max_workers + 1> holders;
    std::bitset<max_workers + 1> users;
  };

  std::unordered_map<std::uintptr_t, Line> lines_;
  std::uint64_t moves_ = 0;
};

/// From now on, what the workers do in their turns is noted in `coherence`. They then take one turn
/// at a time. If they `spin`, an idle one never sleeps, as on a core of its own.
void watch_workers(Coherence& coherence, bool spin);

}  // namespace tactus::bench
