// The number by which a run knows an atomic model.
#pragma once

#include <cstdint>

namespace tactus::detail {

/// Stands for "there is none" among the numbers of models, workers and ports.
inline constexpr std::uint32_t none = UINT32_MAX;

/// Atomic models are numbered depth first, in the order of adding, and a bag is in that order too.
///
/// It converts to its number, so that it can index a table. No number converts to it, so a worker's
/// own index for a model, or the rank of a process, cannot be passed in its place.
class ModelId {
 public:
  constexpr ModelId() = default;
  constexpr explicit ModelId(std::uint32_t number) : number_{number} {}

  // NOLINTNEXTLINE(google-explicit-constructor)
  constexpr operator std::uint32_t() const { return number_; }
  constexpr ModelId& operator++() {
    ++number_;
    return *this;
  }

 private:
  std::uint32_t number_ = 0;
};

inline constexpr ModelId no_model{none};

/// The senders that are not models, and so come last in a bag. The first was the last model once.
inline constexpr ModelId from_removed{none - 2};
inline constexpr ModelId from_script{none - 1};
inline constexpr ModelId from_outside{none};

}  // namespace tactus::detail
