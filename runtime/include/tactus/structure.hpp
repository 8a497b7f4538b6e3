// A model as the runtime sees it: flat, and placed on workers.
#pragma once

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <tactus/atomic.hpp>
#include <vector>

namespace tactus {

/// Made by `Runtime::structure`. It points into the model.
struct Structure {
  /// An atomic model.
  struct Model {
    const Atomic* model = nullptr;
    unsigned worker = 0;
  };

  /// A path through the couplings, from one of `models` to another.
  struct Wire {
    std::size_t from = 0;
    std::size_t to = 0;
    const Port* output = nullptr;
    const Port* input = nullptr;
    Duration delay;
  };

  /// Where a scripted input or an inlet leads.
  struct OutsideInput {
    std::size_t to = 0;
    const Port* input = nullptr;
    /// When it arrives there. An inlet has no time.
    std::optional<Time> time;
  };

  unsigned workers = 1;
  /// Depth first, in the order of adding.
  std::vector<Model> models;
  std::vector<Wire> wires;
  std::vector<OutsideInput> outside_inputs{};
  /// What each of `models` has declared.
  std::vector<InputTerms> input_terms{};
};

/// For Graphviz: coupled models as boxes, each worker in a colour, and wires between workers in
/// bold.
void write_graph(std::ostream& out, const Structure& structure);

}  // namespace tactus
