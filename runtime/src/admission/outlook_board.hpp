// Where each model's worker tells the others when it can next send, and what it has sent and taken.
//
// A promise on a link is for a whole worker, so any job there holds it back, optional ones too.
// These are for single models. Nobody takes a lock, and nobody waits: a reader that meets a writer
// gives up.
//
// Why no message slips past a reader. It reads a receiver before the sender, and an edge's counts
// with each. If the sender's outlook is from before a message, it allows for that. If it is from
// after, so is the count of those sent, and the message is either in the receiver's outlook and its
// count of those taken, or is seen to be on its way.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "admission/influence.hpp"
#include "events/tag.hpp"
#include "host/doorbell.hpp"
#include "host/prefetch.hpp"

namespace tactus::detail {

/// A few words with one writer.
template <class T>
class SharedWords {
 public:
  explicit SharedWords(const T& value = {}) { store(value); }

  void store(const T& value) {
    const auto words = std::bit_cast<std::array<std::uint64_t, size>>(value);
    // Release: pairs with `load`, whose caller must see the odd version if it sees a word.
    for (std::size_t i = 0; i < size; ++i) words_[i].store(words[i], std::memory_order_release);
  }

  [[nodiscard]] T load() const {
    std::array<std::uint64_t, size> words{};
    for (std::size_t i = 0; i < size; ++i) words[i] = words_[i];
    return std::bit_cast<T>(words);
  }

 private:
  static constexpr std::size_t word_bytes = 8;
  static constexpr std::size_t size = sizeof(T) / word_bytes;
  std::array<std::atomic<std::uint64_t>, size> words_{};
};

class OutlookBoard {
 public:
  struct Outlook {
    /// Its next computation of any kind, and its next mandatory one, if no input comes.
    Tag timer = never;
    Tag mandatory = never;
    /// The next mandatory one that is declared to send, and the least that it takes.
    Time send = infinity;
    Duration send_cost;
    /// The earliest message that its worker has for it, and that an inlet or an activity can bring.
    Tag input = never;
    Time outside = infinity;
    /// When its job began, if one is running.
    WallTime started = infinity;
  };

  /// The sender's count of an edge.
  struct Sent {
    std::uint64_t count = 0;
    /// No message from the one with this number on arrives before `earliest`.
    std::uint64_t watched_from = 0;
    Tag earliest = never;
  };

  /// An edge's counts before they are shown. Each is only for the worker that makes it.
  struct Draft {
    Sent sent;
    std::uint64_t taken = 0;
  };

  OutlookBoard(const Influence& influence, unsigned workers)
      : first_edge_{influence.edges().data()},
        models_(influence.size()),
        edges_(influence.edges().size()),
        drafts_(edges_.size()),
        workers_(workers) {}

  /// A sequence lock. `write()` stores the counts of the model's edges.
  template <class Write>
  void publish(ModelId id, const Outlook& outlook, Write write) {
    Model& model = models_[id];
    // Relaxed: only this thread changes the version.
    const std::uint64_t version = model.version.load(std::memory_order_relaxed);
    model.version.store(version + 1, std::memory_order_relaxed);
    model.outlook.store(outlook);
    write();
    // Release: pairs with the first load in `read`.
    model.version.store(version + 2, std::memory_order_release);
  }

  /// `more()` loads the counts of the model's edges. Nothing if it was being written.
  template <class Read>
  [[nodiscard]] std::optional<Outlook> read(ModelId id, Read more) const {
    const Model& model = models_[id];
    const std::uint64_t version = model.version;
    const Outlook outlook = model.outlook.load();
    more();
    if (version % 2 != 0 || version != model.version) return std::nullopt;
    return outlook;
  }

  void prefetch(ModelId id) const { prefetch_object(models_[id]); }

  [[nodiscard]] std::size_t index_of(const Influence::Edge& edge) const {
    return static_cast<std::size_t>(&edge - first_edge_);
  }
  [[nodiscard]] SharedWords<Sent>& sent(const Influence::Edge& edge) {
    return edges_[index_of(edge)].sent;
  }
  [[nodiscard]] SharedWords<std::uint64_t>& taken(const Influence::Edge& edge) {
    return edges_[index_of(edge)].taken;
  }

  [[nodiscard]] std::span<Draft> drafts() { return drafts_; }

  /// The worker starts no other job before this. Read it before its models' outlooks.
  [[nodiscard]] std::atomic<WallTime>& free_at(std::uint32_t worker) {
    return workers_[worker].free_at;
  }
  /// Whether an optional output of the model has been let into mandatory work.
  [[nodiscard]] std::atomic<bool>& has_surprised(ModelId id) { return models_[id].has_surprised; }
  /// Counts the optional outputs that have been let into mandatory work, which no bound foresaw.
  [[nodiscard]] std::atomic<std::uint64_t>& surprises() { return surprises_; }

 private:
  struct Model {
    std::atomic<std::uint64_t> version{0};
    SharedWords<Outlook> outlook;
    std::atomic<bool> has_surprised{false};
  };
  struct Counts {
    SharedWords<Sent> sent;
    SharedWords<std::uint64_t> taken;
  };
  struct alignas(cache_line) Core {
    std::atomic<WallTime> free_at{WallTime{}};
  };

  const Influence::Edge* first_edge_;
  std::vector<Model> models_;
  std::vector<Counts> edges_;
  std::vector<Draft> drafts_;
  std::vector<Core> workers_;
  std::atomic<std::uint64_t> surprises_{0};
};

}  // namespace tactus::detail
