// A model as the runtime sees it: flat, and placed on workers.
#pragma once

#include <cstddef>
#include <iosfwd>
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

  unsigned workers = 1;
  /// Depth first, in the order of adding.
  std::vector<Model> models;
  std::vector<Wire> wires;
};

/// For Graphviz: coupled models as boxes, each worker in a colour, and wires between workers in
/// bold.
void write_graph(std::ostream& out, const Structure& structure);

}  // namespace tactus
