// For property tests: draws, and a check for those that count the kinds of cases that they meet.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <iostream>
#include <string>

namespace tactus::test {

inline int from_to(int least, int most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

template <class... Words>
std::string one_of(Words... words) {
  return *rc::gen::element<std::string>(words...);
}

/// As `rc::check`, but with no fewer than 150 cases, whatever RC_PARAMS says.
template <class Property>
bool check_in_full(Property property) {
  rc::detail::TestParams params = rc::detail::configuration().testParams;
  params.maxSuccess = std::max(params.maxSuccess, 150);
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{}, params);
  printResultMessage(result, std::cerr);
  return result.is<rc::detail::SuccessResult>();
}

}  // namespace tactus::test
