// Keeps one worker's part of the outlook board up to date.
//
// What a job changes is shown at the start of the worker's next turn. On a simulated core that is
// when the job has ended, and no other core must learn of it sooner.
#pragma once

#include <cstdint>
#include <vector>

#include "admission/outlook_board.hpp"
#include "events/message_block.hpp"
#include "events/model_set.hpp"

namespace tactus::detail {

class OutlookWriter {
 public:
  /// `ids_on` has each worker's models.
  OutlookWriter(std::uint32_t worker, const std::vector<std::vector<ModelId>>& ids_on,
                const Influence& influence, OutlookBoard& board)
      : worker_{worker},
        ids_on_{&ids_on},
        influence_{&influence},
        board_{&board},
        outlooks_(ids_on[worker].size()),
        changed_{outlooks_.size()},
        counts_{board.drafts()} {}

  /// To be changed.
  [[nodiscard]] OutlookBoard::Outlook& edit(std::uint32_t model) {
    changed_.insert(model);
    return outlooks_[model];
  }

  void prefetch(std::uint32_t model) const {
    prefetch_object(outlooks_[model]);
    board_->prefetch((*ids_on_)[worker_][model]);
  }

  /// Its models have sent the block to the worker `to`.
  void count_sent(std::uint32_t to, Tag tag, MessageBlock& block) {
    for_each_edge(to, block, [&](const Influence::Edge& edge) {
      OutlookBoard::Sent& sent = counts_[board_->index_of(edge)].sent;
      if (board_->taken(edge).load() >= sent.count) sent = {sent.count, sent.count, never};
      sent.earliest = std::min(sent.earliest, tag);
      ++sent.count;
      changed_.insert(influence_->location(edge.from).index);
    });
  }

  void count_taken(MessageBlock& block) {
    for_each_edge(worker_, block, [&](const Influence::Edge& edge) {
      ++counts_[board_->index_of(edge)].taken;
      changed_.insert(influence_->location(edge.to).index);
    });
  }

  /// Shows at once that a job of the model begins, and keeps the core until `free_at` at least.
  void begin(std::uint32_t model, WallTime now, WallTime free_at) {
    outlooks_[model].started = now;
    publish(model);
    board_->free_at(worker_) = free_at;
  }

  /// At once.
  void publish(std::uint32_t model) {
    const ModelId id = (*ids_on_)[worker_][model];
    board_->publish(id, outlooks_[model], [&] {
      for (const Influence::Edge* edge : influence_->edges_from(id))
        board_->sent(*edge).store(counts_[board_->index_of(*edge)].sent);
      for (const Influence::Edge* edge : influence_->edges_to(id))
        board_->taken(*edge).store(counts_[board_->index_of(*edge)].taken);
    });
  }

  /// Returns whether any change could matter to another worker.
  bool flush() {
    bool matters = false;
    changed_.drain([&](std::uint32_t model) {
      publish(model);
      matters |= !influence_->edges_from((*ids_on_)[worker_][model]).empty();
    });
    return matters;
  }

  /// Saves or restores its counts, and what is shown, which a job in progress has yet to change.
  void checkpoint(Archive& archive) {
    archive_atomics(archive, board_->free_at(worker_));
    for (std::uint32_t model = 0; model < outlooks_.size(); ++model) {
      const ModelId id = (*ids_on_)[worker_][model];
      OutlookBoard::Outlook shown = board_->read(id, [] {}).value_or(outlooks_[model]);
      archive(shown, outlooks_[model]);
      archive_atomics(archive, board_->has_surprised(id));
      const auto transfer = [&archive](auto& draft, auto& shared) {
        auto count = shared.load();
        archive(draft, count);
        shared.store(count);
      };
      for (const Influence::Edge* edge : influence_->edges_from(id))
        transfer(counts_[board_->index_of(*edge)].sent, board_->sent(*edge));
      for (const Influence::Edge* edge : influence_->edges_to(id))
        transfer(counts_[board_->index_of(*edge)].taken, board_->taken(*edge));
      if (!archive.is_restoring()) continue;
      board_->publish(id, shown, [] {});
      changed_.insert(model);
    }
  }

 private:
  template <class Visit>
  void for_each_edge(std::uint32_t to, MessageBlock& block, Visit visit) const {
    block.for_each([&](const Envelope& envelope) {
      const ModelId receiver = (*ids_on_)[to][envelope.address.model];
      if (receiver == none) return;
      if (const Influence::Edge* edge =
              influence_->edge(ModelId{envelope.address.source}, receiver))
        visit(*edge);
    });
  }

  std::uint32_t worker_;
  const std::vector<std::vector<ModelId>>* ids_on_;
  const Influence* influence_;
  OutlookBoard* board_;
  std::vector<OutlookBoard::Outlook> outlooks_;
  ModelSet changed_;
  std::span<OutlookBoard::Draft> counts_;  // By edge.
};

}  // namespace tactus::detail
