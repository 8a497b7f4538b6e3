// A model that can be built as often as a study needs it, and how it is to be run.
#pragma once

#include <concepts>
#include <functional>
#include <stop_token>
#include <string>
#include <tactus/runtime.hpp>
#include <utility>

namespace tactus::report {

/// Fills an empty top model. If it takes the runtime too, it can add scripts, inlets and observers.
class Builder {
 public:
  template <std::invocable<Coupled&, Runtime&> Build>
  Builder(Build build) : build_{std::move(build)} {}  // NOLINT(*-explicit-*): it is given a lambda

  template <std::invocable<Coupled&> Build>
    requires(!std::same_as<Build, Builder>)
  Builder(Build build)  // NOLINT(*-explicit-*)
      : build_{[build = std::move(build)](Coupled& top, Runtime&) mutable { build(top); }} {}

  void operator()(Coupled& top, Runtime& runtime) const { build_(top, runtime); }

 private:
  std::function<void(Coupled&, Runtime&)> build_;
};

/// What a load sweep, replications and an analysis are of.
struct Study {
  Builder build;
  Options options{};
  /// Where each run ends.
  Time until = infinity;
  /// Of the top model.
  std::string name = "model";
  /// Ends the study early, with the runs that were complete.
  std::stop_token stop{};
  /// Is told the share of the runs that are complete, by one thread at a time.
  std::function<void(double)> on_progress{};
};

}  // namespace tactus::report
