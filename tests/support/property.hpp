// For a property test that goes on to count the kinds of cases that it has met.
#pragma once

#include <rapidcheck.h>

#include <algorithm>
#include <iostream>

namespace tactus::test {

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
