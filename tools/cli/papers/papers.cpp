// In the order in which the help lists them.
#include "papers/papers.hpp"

namespace tactus::cli {

void add_paper_examples(CLI::App& examples, Action& action) {
  add_switch_example(examples, action);
  add_robot_example(examples, action);
  add_building_example(examples, action);
  add_multires_example(examples, action);
  add_jitter_example(examples, action);
}

}  // namespace tactus::cli
