// Nodes are numbered, so that a user's names appear only inside quoted labels.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>
#include <ranges>
#include <tactus/structure.hpp>

#include "model/access.hpp"

namespace tactus {
namespace {

constexpr std::array worker_colours{"#c6dbef", "#fdd0a2", "#c7e9c0", "#dadaeb",
                                    "#fcbba1", "#fff2ae", "#b3e2e2", "#e5d8bd"};

/// In a label, Graphviz reads escapes and HTML's entities.
std::string label_text(std::string_view text) {
  std::string label;
  for (const char letter : text) {
    if (letter == '&') {
      label += "&amp;";
    } else if (letter == '"' || letter == '\\') {
      label += {'\\', letter};
    } else {
      label += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return label;
}

/// Opens and closes boxes as the models go in and out of coupled ones.
class Boxes {
 public:
  explicit Boxes(std::ostream& out) : out_{&out} {}

  void go_to(const Component* parent) {
    if (!open_.empty() && open_.back() == parent) return;
    std::vector<const Component*> wanted;
    for (; parent != nullptr; parent = detail::Access::identity(*parent).parent)
      wanted.push_back(parent);
    std::ranges::reverse(wanted);
    const auto [kept, fresh] = std::ranges::mismatch(open_, wanted);
    for (auto box = kept; box != open_.end(); ++box) *out_ << "}\n";
    for (auto box = fresh; box != wanted.end(); ++box)
      *out_ << fmt::format("subgraph cluster_{} {{ label=\"{}\"\n", opened_++,
                           label_text((*box)->name()));
    open_ = std::move(wanted);
  }

 private:
  std::ostream* out_;
  std::vector<const Component*> open_;
  std::size_t opened_ = 0;
};

}  // namespace

void write_graph(std::ostream& out, const Structure& structure) {
  out << "// tactus graph, format 1\n"
         "digraph {\n"
         "graph [rankdir=LR, fontname=Helvetica, color=gray]\n"
         "node [shape=box, style=\"rounded,filled\", fontname=Helvetica]\n"
         "edge [fontname=Helvetica, fontsize=10]\n";
  Boxes boxes{out};
  for (std::size_t i = 0; i < structure.models.size(); ++i) {
    const auto [model, worker] = structure.models[i];
    boxes.go_to(detail::Access::identity(*model).parent);
    out << fmt::format("m{} [label=\"{}\\nworker {}\", fillcolor=\"{}\"]\n", i,
                       label_text(model->name()), worker,
                       worker_colours.at(worker % worker_colours.size()));
  }
  boxes.go_to(nullptr);
  for (const auto& [from, to, output, input, delay] : structure.wires) {
    out << fmt::format(
        "m{} -> m{} [label=\"{} to {}{}\"{}]\n", from, to, label_text(output->name()),
        label_text(input->name()), delay == Duration{} ? "" : "\\n" + to_string(delay),
        structure.models[from].worker == structure.models[to].worker ? "" : ", style=bold");
  }
  out << "}\n";
}

}  // namespace tactus
