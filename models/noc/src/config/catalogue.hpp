// Every setting that BookSim 2 has, and what Tactus does with it.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

struct Setting {
  enum class Role : std::uint8_t {
    supported,
    fixed,    ///< Any value but `usual` would change the results, and is refused.
    inert,    ///< BookSim's results do not depend on it, unless a fixed setting is changed.
    output,   ///< Any value but `usual` asks for an output of BookSim's own.
    foreign,  ///< Only another simulator reads it, which `usual` names.
  };

  std::string_view name;
  Role role;
  std::string_view usual;
  void (*apply)(std::string_view value, Config& config);
  /// Whether a list gives it a value for each class of traffic.
  bool is_per_class = false;
};

[[nodiscard]] std::span<const Setting> catalogue();

}  // namespace tactus::noc
