// Where the tests and the benchmarks find the checkout's files and this build's programs.
//
// A path in a unit's text would keep ccache from using its object in a checkout elsewhere. So each
// macro is a placeholder, which locations.cpp fills in at run time. The macros join with other
// string literals as usual, because a suffix applies to the whole of a joined literal:
//
//   tactus("run " TACTUS_MODELS "/overload.toml");
//
// The build includes this file in every unit that links to tactus_locations.
#pragma once

#include <cstddef>

/// `text` with its placeholders filled in. The result lasts as long as the process.
const char* operator""_located(const char* text, std::size_t size);

// NOLINTBEGIN(cppcoreguidelines-macro-usage): a constant would not join with a literal
#define TACTUS_TESTS "<checkout>/tests"_located
#define TACTUS_MODELS "<checkout>/models/examples/files"_located
#define BASE_CONFIG "<checkout>/tests/models/noc/data/base.cfg"_located
#define TACTUS_PROGRAM "<programs>/tactus"_located
#define TACTUS_PIPELINE "<programs>/pipeline"_located
#define SYSTEMC_PROGRAM "<programs>/bench_phold_systemc"_located
// NOLINTEND(cppcoreguidelines-macro-usage)
