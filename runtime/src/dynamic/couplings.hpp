// The couplings inside a dynamic model, its coupled children's own among them.
#pragma once

#include <cstdint>
#include <map>
#include <ranges>
#include <tactus/error.hpp>
#include <tactus/port.hpp>
#include <tactus/time.hpp>
#include <utility>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

/// Adding or removing one takes logarithmic time, however many share a port.
class Couplings {
 public:
  struct Coupling {
    const Port* from;
    const Port* to;
    Duration delay;
  };

  void add(const Coupling& coupling) {
    leaving_.emplace(key(coupling.from, made_), coupling);
    entering_.emplace(key(coupling.to, made_++), coupling);
  }

  /// Returns whether there were any.
  bool remove(const Port& from, const Port& to) {
    return remove_if(at(entering_, to), [&from](const Coupling& it) { return it.from == &from; });
  }

  /// All that start or end there.
  void remove(const Port& port) {
    for (const Index* index : {&leaving_, &entering_})
      remove_if(at(*index, port), [](const Coupling&) { return true; });
  }

  /// In the order of adding.
  [[nodiscard]] std::vector<Coupling> all() const {
    std::map<std::uint64_t, Coupling> by_age;
    for (const auto& [place, coupling] : leaving_) by_age.emplace(place.second, coupling);
    const auto values = std::views::values(by_age);
    return {values.begin(), values.end()};
  }

  /// Where what leaves `port` ends: at the inputs of atomic models, and at the dynamic model's
  /// outputs. It is valid until the next call.
  [[nodiscard]] const std::vector<Coupling>& ends_of(const Port& port) {
    ends_.clear();
    for (ways_ = {{{&port, &port, {}}, 0}}; !ways_.empty();) {
      const auto [way, length] = ways_.back();
      ways_.pop_back();
      if (length > leaving_.size())
        throw Error{"the couplings from " + port.path() + " form a loop with no model in it"};
      if (length > 0 && Access::identity(way.to->owner()).is_atomic) {
        ends_.push_back(way);
        continue;
      }
      for (const auto& [place, next] : std::views::reverse(at(leaving_, *way.to)))
        ways_.push_back({{&port, next.to, way.delay + next.delay}, length + 1});
    }
    return ends_;
  }

 private:
  /// A port, and a coupling's age.
  using Key = std::pair<std::uintptr_t, std::uint64_t>;
  using Index = std::map<Key, Coupling>;
  using Range = std::ranges::subrange<Index::const_iterator>;

  static Key key(const Port* port, std::uint64_t age) { return {address_of(port), age}; }
  static Range at(const Index& index, const Port& port) {
    return {index.lower_bound(key(&port, 0)), index.lower_bound(key(&port, UINT64_MAX))};
  }

  template <class Test>
  bool remove_if(Range range, Test test) {
    std::vector<std::pair<Key, Coupling>> found;
    for (const auto& entry : range) {
      if (test(entry.second)) found.emplace_back(entry);
    }
    for (const auto& [place, coupling] : found) {
      leaving_.erase(key(coupling.from, place.second));
      entering_.erase(key(coupling.to, place.second));
    }
    return !found.empty();
  }

  Index leaving_;
  Index entering_;
  std::uint64_t made_ = 0;
  std::vector<std::pair<Coupling, std::size_t>> ways_;
  std::vector<Coupling> ends_;
};

}  // namespace tactus::detail
