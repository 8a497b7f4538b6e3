// Times are small multiples of a microsecond, so that ties are the rule.
#include "support/sketch.hpp"

#include <rapidcheck.h>

#include <algorithm>

namespace tactus::test {
namespace {

using namespace std::chrono_literals;

std::size_t below(std::size_t bound) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, bound));
}

}  // namespace

Sketch Sketch::random() {
  Sketch sketch{.nodes = {Node{}}, .couplings = {}, .observed = {}};
  std::vector<std::size_t> groups{0};
  for (std::size_t left = 1 + below(24); left > 0; --left) {
    Node node{groups[below(groups.size())], below(5) != 4, below(1'000'000), {}};
    if (below(4) == 3) node.worker = static_cast<unsigned>(below(8));
    if (!node.is_atomic) groups.push_back(sketch.nodes.size());
    sketch.nodes.push_back(node);
  }

  // Some models have no zero delay, so that workers run apart, and some have little else.
  const std::size_t least_delay = below(2);
  const std::size_t delays = 1 + below(4);
  const auto any_node = [&sketch] { return 1 + below(sketch.nodes.size() - 1); };
  for (std::size_t left = below(4 * sketch.nodes.size()); left > 0; --left) {
    const std::size_t child = any_node();
    const std::size_t owner = sketch.nodes[child].parent;
    std::size_t other = any_node();
    while (other != 0 && sketch.nodes[other].parent != owner) other = sketch.nodes[other].parent;
    if (other == 0 || below(6) == 5) other = owner;
    const auto [from, to] = below(2) == 0 ? std::pair{child, other} : std::pair{other, child};
    sketch.couplings.push_back({owner,
                                {from, from == owner, below(sketch_ports)},
                                {to, to != owner, below(sketch_ports)},
                                1us * (least_delay + below(delays))});
  }
  for (std::size_t left = below(4); left > 0; --left) {
    sketch.observed.push_back({below(sketch.nodes.size()), false, below(sketch_ports)});
  }
  return sketch;
}

Sketch Sketch::random_and_changing() {
  Sketch sketch = random();
  for (std::size_t number = 1; number < sketch.nodes.size(); ++number) {
    Node& node = sketch.nodes[number];
    node.is_dynamic = number == 1 || below(node.is_atomic ? 6 : 2) == 0;
    node.is_atomic = node.is_atomic && !node.is_dynamic;
  }
  std::erase_if(sketch.observed, [&sketch](const End& end) { return sketch.is_hidden(end.node); });
  return sketch;
}

bool Sketch::is_hidden(std::size_t node) const {
  while (node != 0) {
    node = nodes[node].parent;
    if (nodes[node].is_dynamic) return true;
  }
  return false;
}

std::ostream& operator<<(std::ostream& out, const Sketch& sketch) {
  return out << sketch.nodes.size() << " models and " << sketch.couplings.size() << " couplings";
}

std::ostream& operator<<(std::ostream& out, const History& history) {
  std::uint64_t digest = 0;
  for (const std::uint64_t state : history.states) digest = stir(digest, state);
  return out << history.transitions << " transitions, " << history.sent << " sent, "
             << history.pending << " pending, " << history.sightings.size() << " sightings, "
             << history.added << " added, " << history.removed << " removed, "
             << history.undelivered << " undelivered, states " << digest;
}

std::vector<std::pair<std::size_t, Value>> Brain::output() const {
  Random random{state_};
  std::vector<std::pair<std::size_t, Value>> sent(random.below(4));
  for (auto& [port, value] : sent) {
    port = random.below(sketch_ports);
    value = random();
  }
  return sent;
}

Next Brain::transition(Time now, bool imminent, Duration elapsed, const Bags& bags) {
  steps_at_last_ = std::exchange(last_, now) == now ? steps_at_last_ + 1 : 0;
  state_ = stir(stir(state_, static_cast<std::uint64_t>(now.count())),
                imminent ? 1 : 2 + static_cast<std::uint64_t>(elapsed.count()));
  for (const std::vector<Value>& bag : bags) {
    state_ = stir(state_, bag.size());
    for (const Value value : bag) state_ = stir(state_, value);
  }
  return !imminent && state_ % 3 == 0 ? resume() : choose();
}

// A few zero advances in a row are allowed, so that every zero-time loop ends.
Next Brain::choose() const {
  Random random{~state_};
  const std::array<Duration, 8> advances{0us, 0us, 1us, 1us, 2us, 3us, 17us, infinity};
  const Duration advance = advances.at(random.below(advances.size()));
  const Next next = after(steps_at_last_ < 3 ? advance : std::max<Duration>(advance, 1us))
                        .wcet(100ns * random.below(8));
  return random.chance(0.1) ? next.deadline(next.advance() + 1us * random.below(9)) : next;
}

}  // namespace tactus::test
