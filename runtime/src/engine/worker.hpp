// What the workers of every mode have: cohorts, an outbox and a mailbox.
//
// A worker never waits. Each call of `turn` does some work or says what it is waiting for, so the
// same code can be driven by a pinned thread or by a simulation of many cores.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "engine/cohort.hpp"
#include "engine/control.hpp"
#include "engine/mailbox.hpp"
#include "engine/outbox.hpp"
#include "host/pace.hpp"

namespace tactus::detail {

struct Turn {
  enum class Outcome : std::uint8_t { worked, idle, finished };

  Outcome outcome = Outcome::worked;
  /// For an idle worker: when it must have another turn at the latest, and what else calls for one.
  WallTime due = infinity;
  Interest interest{};  // NOLINT(*-redundant-member-init): lets initialisers omit it

  friend bool operator==(const Turn&, const Turn&) = default;
};

/// What all workers of a runtime refer to.
struct Context {
  const Options* options;
  const Plan* plan;
  Fabric* fabric;
  Control* control;
  const Pace* pace;
  std::span<InputPort* const> inputs;
  std::span<const std::vector<Atomic*>> models;  // By cohort.
};

class alignas(cache_line) Worker {
 public:
  Worker(std::uint32_t index, const Context& context);
  Worker(const Worker&) = delete;
  Worker(Worker&&) = delete;
  Worker& operator=(const Worker&) = delete;
  Worker& operator=(Worker&&) = delete;
  virtual ~Worker() = default;

  /// A model's failure is kept in `fault()`, and ends the run for all workers after its instant.
  [[nodiscard]] Turn turn();

  // The rest is for the time between runs, when one thread has all the workers.

  [[nodiscard]] Pen& pen(std::uint32_t cohort, Duration delay) {
    return outbox_.pen(cohort, delay);
  }
  void start();
  /// Tells the others how far it has come.
  void publish();
  /// Takes in what the others have sent. Returns whether there was anything.
  bool receive();
  virtual void begin_run();
  /// Takes all steps before `time`, whatever the other workers have promised.
  void catch_up(Time time);

  /// The earliest step in which it will send, if it receives nothing.
  [[nodiscard]] Tag floor() const;
  [[nodiscard]] Time present() const;
  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }
  [[nodiscard]] std::uint32_t index() const { return index_; }
  [[nodiscard]] Clock& clock() { return clock_; }
  virtual void add_to(Report& report) const;

 protected:
  /// A cohort, and the links that can reach it.
  struct Team {
    Team(Cohort::Setup setup, std::vector<const ReceivingEnd*> reaching)
        : cohort{std::move(setup)}, links{std::move(reaching)} {}

    Cohort cohort;
    std::vector<const ReceivingEnd*> links;
  };

  [[nodiscard]] virtual Turn advance() = 0;

  /// Runs the cohort's next phase.
  void step(Cohort& cohort) {
    has_news_ = true;
    if (cohort.is_open()) {
      cohort.transit();
    } else {
      emit(cohort);
    }
  }

  /// Publishes if anything has changed. Throws if messages have outgrown their limit.
  void publish_news();

  /// For a worker with no event left before the end: it must stay until nothing can reach it.
  [[nodiscard]] Turn wind_down(Time end);

  [[nodiscard]] std::deque<Team>& teams() { return teams_; }
  [[nodiscard]] Mailbox& mailbox() { return mailbox_; }
  [[nodiscard]] Control& control() const { return *control_; }
  [[nodiscard]] bool observes() const { return observes_; }

 private:
  /// Where the parcels for a cohort go: one of the two, or neither if none are sent.
  struct Destination {
    Cohort* here = nullptr;
    SendingEnd* away = nullptr;
    bool is_counted = true;
  };

  void emit(Cohort& cohort);
  void dispatch(Tag sent_in);
  [[nodiscard]] Tag bound() const;
  template <class Work>
  void guard(Work work);

  std::uint32_t index_;
  bool observes_;
  Control* control_;
  std::size_t max_message_bytes_;
  Clock clock_;
  Histogram lateness_;
  ParcelPool pool_;
  Outbox outbox_;
  Mailbox mailbox_;
  std::deque<Team> teams_;
  std::vector<Destination> destinations_;  // By cohort of the plan.
  bool has_news_ = false;
  std::uint64_t sent_ = 0;
  std::optional<Fault> fault_;
};

}  // namespace tactus::detail
