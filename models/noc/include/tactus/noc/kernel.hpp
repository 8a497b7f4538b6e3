// The two ways in which a network can be simulated. They give the same figures.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::noc {

enum class Kernel : std::uint8_t {
  automatic,  ///< The faster of those that can serve.
  scalar,     ///< An atomic model for each router and each terminal. It serves any network.
  vector,     ///< Tiles of routers in vector code. It is refused where it cannot serve.
};

/// Which kernel a network runs on.
struct KernelChoice {
  /// `scalar` or `vector`.
  Kernel name = Kernel::scalar;
  /// Of the vector kernel: one of `instruction_sets()`.
  std::string instructions{};
  /// Of the scalar kernel: why it is not the vector one.
  std::string reason{};

  friend bool operator==(const KernelChoice&, const KernelChoice&) = default;
};

/// Those that the vector kernel can use on this processor, the widest first: of "AVX-512", "AVX2",
/// "SSE4", "NEON" and "portable".
[[nodiscard]] std::vector<std::string> instruction_sets();

[[nodiscard]] std::string_view to_string(Kernel kernel);

}  // namespace tactus::noc
