// Takes the steps of a recorded run in order, with the tape in place of the clock and the world.
#pragma once

#include <map>
#include <vector>

#include "engine/agenda.hpp"
#include "engine/model_set.hpp"
#include "engine/performer.hpp"
#include "engine/worker.hpp"
#include "replay/playback.hpp"

namespace tactus::detail {

/// One has all the models, and another the observers.
class ReplayWorker final : public Worker {
 public:
  /// The tape's order of observation holds only if the same ports are `observed_alike`.
  ReplayWorker(std::uint32_t index, const Context& context, const Tape& tape, bool observed_alike);
  ReplayWorker(const ReplayWorker&) = delete;
  ReplayWorker(ReplayWorker&&) = delete;
  ReplayWorker& operator=(const ReplayWorker&) = delete;
  ReplayWorker& operator=(ReplayWorker&&) = delete;
  ~ReplayWorker() override;

  [[nodiscard]] Tag floor() const override;
  [[nodiscard]] Time present() const override { return present_; }
  [[nodiscard]] Time unreached() const override { return present_; }
  void add_to(Report& report) const override;
  void add_to(Tape& tape) const override;

 private:
  struct Input {
    Tag tag;
    Target target;
    Cargo cargo;
  };

  void start_models() override;
  void take_steps_before(Time time) override;
  void post(Tag tag, Parcel* parcel) override { agenda_.post(tag, parcel); }
  Turn advance() override;

  void load_inputs(const Context& context);
  void step(Tag tag);
  void compute(std::uint32_t model, Tag tag);
  void sort_mail(Tag tag);
  void deliver(const Tray::Letter& letter);
  void set_timer(std::uint32_t model, Tag present);
  [[nodiscard]] bool has_jobs_left(std::uint32_t model) const;

  const Tape* tape_;
  std::uint32_t first_;  // Its first model's number on the tape.
  bool is_bound_;        // Whether the tape has a say in what its models do.
  Playback playback_;
  std::vector<Task> tasks_;
  Performer performer_;
  IndexedHeap<Tag> timers_;
  Agenda agenda_;
  std::multimap<Tag, Tray::Letter> put_off_;
  std::vector<Input> inputs_;  // The last comes first.
  ModelSet active_;
  Time present_;
};

}  // namespace tactus::detail
