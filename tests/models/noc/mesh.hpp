// The built-in mesh with some settings changed.
#pragma once

#include <iterator>
#include <sstream>
#include <tactus/noc/simulation.hpp>

#include "support/support.hpp"

namespace tactus::test {

inline std::vector<std::string> words_of(const std::string& text) {
  std::istringstream words{text};
  return {std::istream_iterator<std::string>{words}, {}};
}

inline noc::Config mesh(const std::string& overrides) {
  return noc::read_config({}, words_of(overrides), noc::built_in_mesh());
}

inline noc::Figures figures_of(const noc::Config& config, const Options& options = {.workers = 1}) {
  return noc::Simulation{config, options}.run().figures;
}

}  // namespace tactus::test
