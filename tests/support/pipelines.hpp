// Random sensor pipelines with optional work beside them, as model files and as C++ models.
#pragma once

#include <optional>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::test {

struct Pipelines {
  /// A periodic source, or a stage that each input starts.
  struct Node {
    Duration period;  // Zero for a stage.
    Duration window;  // From release to deadline.
    Duration wcet;
    std::optional<unsigned> worker;
    bool is_optional = false;
    bool is_preemptible = false;
    /// The range of its work, in hundredths of its WCET.
    int least = 100;
    int most = 100;
  };

  struct Coupling {
    std::size_t from;
    std::size_t to;
    Duration delay;
  };

  enum class Form : std::uint8_t {
    file,
    declared,    ///< In C++, with `State`s and `input_terms()`.
    undeclared,  ///< In C++, with nothing but what each transition returns.
  };

  /// Mandatory pipelines of one to four stages, with forks, joins and delays.
  Pipelines(Random& random, unsigned workers_to_use);

  /// Periodic tasks that ask for one to three times each core, on the terms of `like`.
  void add_optional_work(Random& random, const Node& like);

  [[nodiscard]] std::string as_file() const;
  /// In `predict` mode.
  [[nodiscard]] Report run(Form form, Time end, Options options = {}) const;

  unsigned workers;
  std::vector<Node> nodes;
  std::vector<Coupling> couplings;
};

/// Of the time that mandatory work left: the share that went to optional work which met its
/// deadline.
[[nodiscard]] double spare_time_used(const Report& report);

}  // namespace tactus::test
