// The figures of several runs as one.
#pragma once

#include <tactus/noc/simulation.hpp>

namespace tactus::noc {

/// Sets a result's figures and classes from its runs. If the last was abandoned, they are that
/// one's.
void take_means(Result& result);

}  // namespace tactus::noc
