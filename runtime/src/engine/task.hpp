// An atomic model in real time. Deadlines, not model time, decide the order of work, so each model
// keeps a time and a queue of messages of its own.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tactus/atomic.hpp>
#include <vector>

#include "admission/terms.hpp"
#include "engine/parcel.hpp"
#include "engine/tag.hpp"
#include "model/mix.hpp"
#include "profile/journal.hpp"
#include "replay/tape.hpp"

namespace tactus::detail {

/// The messages that are due at one model, by tag and then in order of coming.
class Tray {
 public:
  struct Letter {
    Tag tag;
    Envelope* envelope;
    Parcel* parcel;
  };

  [[nodiscard]] Tag next() const { return empty() ? never : letters_[first_].tag; }
  [[nodiscard]] bool empty() const { return first_ == letters_.size(); }
  [[nodiscard]] std::span<const Letter> all() const { return std::span{letters_}.subspan(first_); }

  void add(const Letter& letter) {
    auto place = letters_.end();
    while (place != letters_.begin() + static_cast<std::ptrdiff_t>(first_) &&
           place[-1].tag > letter.tag)
      --place;
    letters_.insert(place, letter);
  }

  [[nodiscard]] std::span<const Letter> up_to(Tag tag) const {
    return {all().begin(),
            std::ranges::find_if(all(), [tag](const Letter& letter) { return letter.tag > tag; })};
  }

  /// Moves the letters for one port to the front, to be dropped. Returns how many there are.
  std::size_t bring_forward(std::uint32_t input) {
    const auto front = letters_.begin() + static_cast<std::ptrdiff_t>(first_);
    auto end = front;
    for (auto letter = front; letter != letters_.end(); ++letter) {
      if (letter->envelope->address.input == input) std::rotate(end++, letter, letter + 1);
    }
    return static_cast<std::size_t>(end - front);
  }

  void drop(std::size_t count) {
    first_ += count;
    if (2 * first_ < letters_.size()) return;
    letters_.erase(letters_.begin(),
                   letters_.begin() + static_cast<std::ptrdiff_t>(std::exchange(first_, 0)));
  }

 private:
  std::vector<Letter> letters_;
  std::size_t first_ = 0;
};

struct Task {
  Atomic* model = nullptr;
  std::uint32_t rank = 0;

  Tag present{Time{}, -1};
  Tag timer = never;
  bool timer_is_due = false;
  /// Its output for `present` has gone, or been discarded, and its transition has yet to be made.
  bool is_open = false;
  Tray tray;
  /// Whether its transitions sit out the confluent window, for outside inputs.
  bool gathers = false;

  Terms terms;
  Time deadline = infinity;
  Duration learnt_wcet;
  /// Whether it has ever declared a deadline or an optional state, and whether any terms at all.
  bool is_timed = false;
  bool has_terms = false;
  /// That of the open computation.
  Record record;

  /// For a recording. It has letters in hand only if the transition that took them failed.
  Career career;
  std::size_t letters_in_hand = 0;

  [[nodiscard]] bool has_job() const { return is_open || timer_is_due || !tray.empty(); }

  /// With what it would do next, or a model that went on for longer would pass for the same.
  [[nodiscard]] Career career_so_far() const {
    return {career.jobs, mix(career.digest + static_cast<std::uint64_t>(timer.time.count()))};
  }

  /// The step of its next job. What is overdue happens at the model's present.
  [[nodiscard]] Tag next() const {
    return is_open ? present : std::max(std::min(timer, tray.next()), present.next());
  }
  [[nodiscard]] bool computes_next() const { return !is_open && timer <= next(); }
  /// That job is safe once no message can come for a step before this, the first in which it may
  /// send.
  [[nodiscard]] Tag need() const { return computes_next() ? next() : next().next(); }
};

inline std::vector<Task> tasks_of(std::span<Atomic* const> models,
                                  std::span<const std::uint32_t> ranks) {
  std::vector<Task> tasks(models.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    tasks[i].model = models[i];
    tasks[i].rank = ranks[i];
  }
  return tasks;
}

}  // namespace tactus::detail
