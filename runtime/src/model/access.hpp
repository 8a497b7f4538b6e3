// The library's way into the private parts of the model classes.
#pragma once

#include <cassert>
#include <cstdint>
#include <functional>
#include <memory>
#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>
#include <tactus/cluster.hpp>
#include <tactus/coupled.hpp>
#include <tactus/dynamic.hpp>
#include <tactus/statistics.hpp>
#include <tactus/transition.hpp>
#include <tuple>
#include <utility>
#include <vector>

#include "model/identity.hpp"

namespace tactus::detail {

/// The newest, which is the only one that is written.
inline constexpr unsigned checkpoint_format = 2;

/// The transition of a model that is imminent, or has a bag, or both.
[[nodiscard]] constexpr TransitionRecord::Kind kind_of(bool is_imminent, bool has_bag) {
  using enum TransitionRecord::Kind;
  if (!is_imminent) return external;
  return has_bag ? confluent : internal;
}

struct Access {
  /// Null unless the model is a `Dynamic`.
  static const Sequel* sequel(const Atomic& model) {
    // NOLINTNEXTLINE(*-static-cast-downcast): the flag tells
    return identity(model).is_dynamic ? &static_cast<const Dynamic&>(model).sequel_ : nullptr;
  }

  static Identity& identity(const Component& model) { return *model.identity_; }
  static std::uint32_t index(const Port& port) { return port.index_; }
  static const PortEntry& entry(const Port& port) {
    return identity(*port.owner_).ports.entries()[port.index_];
  }
  /// Null if the model is of the other kind. Far quicker than `dynamic_cast`.
  static Coupled* as_coupled(Component& model) {
    // NOLINTNEXTLINE(*-downcast)
    return identity(model).is_atomic ? nullptr : static_cast<Coupled*>(&model);
  }
  static Atomic* as_atomic(Component& model) {
    // NOLINTNEXTLINE(*-downcast)
    return identity(model).is_atomic ? static_cast<Atomic*>(&model) : nullptr;
  }

  static const auto& children(const Coupled& model) { return model.children_; }
  static const auto& couplings(const Coupled& model) { return model.couplings_; }
  static const auto& select(const Coupled& model) { return model.select_; }
  static const auto& urgent(const Coupled& model) { return model.urgent_; }
  static const auto& chains(const Coupled& model) { return model.chains_; }
  static std::weak_ptr<const void>& runtime(Coupled& model) { return model.runtime_; }

  static Envelope*& first(InputPort& port) { return port.first_; }
  static std::uint32_t& size(InputPort& port) { return port.size_; }
  static void clear_routes(OutputPort& port) { port.route_count_ = 0; }
  /// The port fills in the form of its envelopes. All its routes but the first go to `more`, which
  /// must have the capacity, one after another.
  static void add_route(OutputPort& port, Route route, std::vector<Route>& more) {
    route.address.bytes = port.first_route_.address.bytes;
    route.address.boxed = port.first_route_.address.boxed;
    if (port.route_count_++ == 0) {
      port.first_route_ = route;
      port.more_routes_ = more.data() + more.size();
    } else {
      more.push_back(route);
    }
  }

  /// Calls `visit(route)` for each route of each output, which it may change.
  template <class Visit>
  static void for_each_route(const Atomic& model, Visit visit) {
    for (const PortEntry& entry : identity(model).ports.entries()) {
      if (entry.is_input) continue;
      auto& port = static_cast<OutputPort&>(*entry.port_of(model));  // NOLINT(*-downcast)
      for (std::uint32_t i = 0; i < port.route_count_; ++i)
        visit(i == 0 ? port.first_route_ : port.more_routes_[i - 1]);
    }
  }

  template <class Visit>
  static void for_each_route(const OutputPort& port, const Visit& visit) {
    port.for_each_route(std::cref(visit));
  }

  /// Without `bytes` it is a probe, which keeps nothing.
  static Archive writer(std::string* bytes) { return Archive{bytes}; }
  static Archive reader(std::string_view bytes, unsigned format = checkpoint_format) {
    Archive archive{bytes};
    archive.format_ = format;
    return archive;
  }
  static unsigned format(const Archive& archive) { return archive.format_; }
  static bool is_probe(const Archive& archive) {
    return !archive.is_restoring_ && archive.out_ == nullptr;
  }
  static std::string_view unread(const Archive& archive) { return archive.in_; }
  static bool is_listed(const Archive& archive, const State* state) {
    return std::ranges::any_of(archive.listed_,
                               [state](const auto& entry) { return entry.first == state; });
  }
  static void checkpoint(Atomic& model, Archive& archive) {
    model.checkpoint(archive);
    model.checkpoint_base(archive);
  }
  static void checkpoint(Statistic& statistic, Archive& archive) { statistic.checkpoint(archive); }
  static void begin_at(Statistic& statistic, Time now) { statistic.level_since_ = now; }
  /// Forgets what it has recorded, but for its series, which shows the warm-up too.
  static void end_warm_up(Statistic& statistic) { statistic.forget_values(); }
  /// For terms whose state is gone.
  static void forget_state(Next& next) { next.state_ = nullptr; }

  static Communicator* communicator(Cluster* cluster) {
    return cluster != nullptr ? cluster->communicator_.get() : nullptr;
  }
  static auto fields(auto& histogram) {
    return std::tie(histogram.rows_, histogram.buckets_, histogram.count_, histogram.min_,
                    histogram.max_);
  }

  static Time& now(Atomic& model) { return model.now_; }
  static Marks& marks(Atomic& model) { return model.marks_; }
  static Confluence& confluence(Atomic& model) { return model.confluence_; }
  static Time now(const Atomic& model) { return model.now_; }
  static Time& warm_up(Statistic& statistic) { return statistic.warm_up_; }
  static bool& discarded(Atomic& model) { return model.discarded_; }
  static bool& terminated(Atomic& model) { return model.terminated_; }
  static InputTerms input_terms(const Atomic& model) { return model.input_terms(); }
  static Random& random(Atomic& model) { return model.random_; }
  static Next start(Atomic& model) { return model.start(); }
  static void output(const Atomic& model) { model.output(); }
  static auto output_function() { return &Atomic::output; }
  /// Every transition after the first is made here. An imminent model's time was set for its
  /// output.
  [[gnu::always_inline]] static Next transit(Atomic& model, TransitionRecord::Kind kind, Time now) {
    using enum TransitionRecord::Kind;
    assert(kind == external ? model.now_ <= now : model.now_ == now);
    if (kind == external) return model.external(now - std::exchange(model.now_, now));
    return kind == confluent ? model.confluent() : model.internal();
  }
};

}  // namespace tactus::detail
