// What the library throws.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <tactus/time.hpp>

namespace tactus {

/// The base of all that the library throws, but for `std::bad_alloc`.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A model, an option or an input is wrong, and nothing has run because of it.
class SetupError : public Error {
 public:
  using Error::Error;
};

/// A run could not go on. If a model threw, its exception is nested in this one.
class RunError : public Error {
 public:
  RunError(const std::string& culprit, Time time, const std::string& cause)
      : Error{culprit + " at " + to_string(time) + ": " + cause},
        culprit_size_{culprit.size()},
        cause_size_{cause.size()},
        time_{time} {}

  /// The path of the model at fault, or "worker N" if no single model is.
  [[nodiscard]] std::string culprit() const { return {what(), culprit_size_}; }
  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] std::string cause() const {
    const std::string text = what();
    return text.substr(text.size() - std::min(cause_size_, text.size()));
  }

 private:
  std::size_t culprit_size_;
  std::size_t cause_size_;
  Time time_;
};

}  // namespace tactus
