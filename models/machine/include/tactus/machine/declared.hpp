// A C++ model's declared states as a design, which can then be analysed.
#pragma once

#include <string>
#include <tactus/machine/design.hpp>
#include <tactus/runtime.hpp>
#include <vector>

namespace tactus::machine {

/// Made by `design_of`.
struct DeclaredDesign {
  /// Its models are in the order of `Structure::models`, and are named by their paths below the
  /// top model.
  Design design;
  /// Why the design does not stand for the model, or nothing if it does.
  std::string obstacle;
  /// A port that a state has declared and was seen not to send on, if there is one. The design
  /// sends on it every time.
  std::string skipped_port;
  /// Where it stands for the model only by a choice among the things that the model may do.
  std::vector<std::string> assumptions;
};

/// Models declare which states their inputs can start, but not which input starts which. So this
/// runs the runtime, which must be in logical mode and not have run, for a few of the longest
/// cycle, and at least until `span` unless that takes a million transitions. Throws what that run
/// does.
[[nodiscard]] DeclaredDesign design_of(Runtime& runtime, Time span = {});

}  // namespace tactus::machine
