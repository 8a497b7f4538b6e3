// The party that shows observed values to the application, on the calling thread.
//
// It has no model and sends nothing. The values of one step are shown together, in the order of a
// bag. Each kind of run has a subclass that says when a step's values may be shown.
#pragma once

#include <span>
#include <vector>

#include "observers/observer_list.hpp"
#include "worker/party.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class Observers : public Party {
 public:
  Observers(const Context& context, const ObserverList& list)
      : Party{context.link_graph->observers(), context}, list_{&list} {}

  /// Takes over a value that an earlier engine had not shown.
  void adopt(const MessageCopy& value, const Address& address, Tag tag);
  /// Shows all that it has from before `time`, whatever the workers have promised.
  void catch_up(Time time);

  [[nodiscard]] Time present() const final { return present_; }
  [[nodiscard]] Time unreached() const final { return unreached_; }

 protected:
  /// Shows the values of the step `floor()`.
  virtual void show_next() = 0;
  /// They must be of one step, and in the order of their coming. It frees them.
  void show(std::span<const PendingMessage> values);

 private:
  const ObserverList* list_;
  std::vector<std::uint64_t> order_;
  Time present_;
  Time unreached_;
};

/// For those that take their values straight from an agenda.
class AgendaObservers : public Observers {
 public:
  using Observers::Observers;
  AgendaObservers(const AgendaObservers&) = delete;
  AgendaObservers(AgendaObservers&&) = delete;
  AgendaObservers& operator=(const AgendaObservers&) = delete;
  AgendaObservers& operator=(AgendaObservers&&) = delete;
  ~AgendaObservers() override;

  [[nodiscard]] Tag floor() const final { return agenda_.next(); }
  using Observers::add_to;
  void add_to(SnapshotWriter& snapshot) final { snapshot.add_messages(agenda_); }

 protected:
  [[nodiscard]] const Agenda& agenda() const { return agenda_; }
  /// The values of the step `floor()`, until the next call.
  [[nodiscard]] std::span<const PendingMessage> take_next();

 private:
  void post(Tag tag, MessageBlock* block) final { agenda_.post(tag, block); }

  Agenda agenda_;
  std::vector<MessageBlock*> blocks_;
  std::vector<PendingMessage> values_;
};

}  // namespace tactus::detail
