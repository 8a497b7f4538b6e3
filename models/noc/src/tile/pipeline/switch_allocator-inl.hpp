// Matches the inputs of a block's switches to their outputs, as `Allocator` does for one router.
#if defined(TACTUS_TILE_SWITCH_ALLOCATOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_SWITCH_ALLOCATOR_INL
#undef TACTUS_TILE_SWITCH_ALLOCATOR_INL
#else
#define TACTUS_TILE_SWITCH_ALLOCATOR_INL
#endif

#include "tile/blocks.hpp"
#include "tile/pipeline/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// Separable, with a round-robin arbiter at each input and output. Only a match in the first
/// iteration moves an arbiter's pointer on.
template <unsigned Ports>
class SwitchAllocator {
 public:
  /// An input of the switch that bids in some router.
  struct Bidder {
    std::uint8_t input;
    std::uint8_t port;
    /// Those of its channels that bid.
    std::uint16_t vcs;
  };

  HWY_INLINE SwitchAllocator(unsigned inputs, const Layout& layout, Planes block, Planes scratch,
                             Bidder* bidders)
      : inputs_{inputs},
        input_arbiters_{block + layout.input_arbiters},
        output_arbiters_{block + layout.output_arbiters},
        matches_{scratch},
        bidders_{bidders} {}

  /// In the order of the inputs.
  HWY_INLINE void add(Bidder bidder, const PlaneArray<Ports>& requests) {
    for (unsigned out = 0; out < Ports; ++out) matches_of(count_).put(out, requests[out]);
    bidders_[count_++] = bidder;
  }

  /// Leaves the requests that have won. Returns the outputs that are used.
  HWY_INLINE PlaneArray<Ports> allocate(bool inputs_first, unsigned iterations) {
    const Planes open = matches_of(count_);
    if (iterations > 1) {
      for (unsigned cell = 0; cell < count_ * Ports; ++cell) open.put(cell, matches_[cell]);
    }
    if (inputs_first) choose_at_inputs(matches_);
    choose_at_outputs(matches_);
    if (!inputs_first) choose_at_inputs(matches_);
    PlaneArray<Ports> used = advance_input_pointers();
    advance_output_pointers(used);
    for (unsigned iteration = 1; iteration < iterations && iterate(open, used); ++iteration) {
    }
    return used;
  }

  [[nodiscard]] HWY_INLINE unsigned bidders() const { return count_; }
  [[nodiscard]] HWY_INLINE Bidder bidder(unsigned index) const { return bidders_[index]; }
  /// A plane for each output.
  [[nodiscard]] HWY_INLINE Planes matches_of(unsigned index) const { return row(matches_, index); }

 private:
  HWY_INLINE static Planes row(Planes matrix, unsigned index) {
    return matrix + (std::size_t{index} * Ports);
  }

  HWY_INLINE void choose_at_inputs(Planes matrix) const {
    for (unsigned index = 0; index < count_; ++index) {
      const auto requests = row(matrix, index).template first<Ports>();
      const auto ahead = row(input_arbiters_, bidders_[index].input).template first<Ports>();
      Arbiter arbiter;
      arbiter.begin();
      for (unsigned out = 0; out < Ports; ++out) arbiter.note(requests[out], ahead[out]);
      for (unsigned out = 0; out < Ports; ++out)
        row(matrix, index).put(out, arbiter.grant(requests[out], ahead[out]));
    }
  }

  HWY_INLINE void choose_at_outputs(Planes matrix) const {
    if (count_ == 1) return;
    std::array<Arbiter, Ports> arbiters;
    for (Arbiter& arbiter : arbiters) arbiter.begin();
    for (unsigned index = 0; index < count_; ++index) {
      const Planes ahead = row(output_arbiters_, bidders_[index].input);
      for (unsigned out = 0; out < Ports; ++out)
        arbiters[out].note(row(matrix, index)[out], ahead[out]);
    }
    for (unsigned index = 0; index < count_; ++index) {
      const Planes requests = row(matrix, index);
      const Planes ahead = row(output_arbiters_, bidders_[index].input);
      for (unsigned out = 0; out < Ports; ++out)
        requests.put(out, arbiters[out].grant(requests[out], ahead[out]));
    }
  }

  [[nodiscard]] HWY_INLINE PlaneArray<Ports> advance_input_pointers() const {
    auto used = zeros<Ports>();
    for (unsigned index = 0; index < count_; ++index) {
      const auto matches = matches_of(index).template first<Ports>();
      const Planes ahead = row(input_arbiters_, bidders_[index].input);
      Plane has_won = none();
      for (const Plane match : matches) has_won = has_won | match;
      Plane is_past = none();
      for (unsigned out = 0; out < Ports; ++out) {
        ahead.put(out, is_past | but(ahead[out], has_won));
        is_past = is_past | matches[out];
        used[out] = used[out] | matches[out];
      }
    }
    return used;
  }

  HWY_INLINE void advance_output_pointers(const PlaneArray<Ports>& used) const {
    auto is_past = zeros<Ports>();
    for (unsigned input = 0, index = 0; input < inputs_; ++input) {
      const Planes ahead = row(output_arbiters_, input);
      for (unsigned out = 0; out < Ports; ++out)
        ahead.put(out, is_past[out] | but(ahead[out], used[out]));
      if (index == count_ || bidders_[index].input != input) continue;
      for (unsigned out = 0; out < Ports; ++out)
        is_past[out] = is_past[out] | matches_of(index)[out];
      ++index;
    }
  }

  /// One more iteration of iSLIP, among the requests whose ends are both still free. Returns
  /// whether there were any.
  HWY_INLINE bool iterate(Planes requests, PlaneArray<Ports>& used) const {
    const Planes round = row(requests, count_);
    Plane is_open = none();
    for (unsigned index = 0; index < count_; ++index) {
      Plane has_won = none();
      for (unsigned out = 0; out < Ports; ++out) has_won = has_won | matches_of(index)[out];
      for (unsigned out = 0; out < Ports; ++out) {
        const Plane request = but(row(requests, index)[out], has_won | used[out]);
        row(round, index).put(out, request);
        is_open = is_open | request;
      }
    }
    if (!any(is_open)) return false;
    choose_at_outputs(round);
    choose_at_inputs(round);
    for (unsigned index = 0; index < count_; ++index) {
      for (unsigned out = 0; out < Ports; ++out) {
        matches_of(index).set(out, row(round, index)[out]);
        used[out] = used[out] | row(round, index)[out];
      }
    }
    return true;
  }

  unsigned inputs_;
  Planes input_arbiters_;
  Planes output_arbiters_;
  Planes matches_;  // A row for each bidder. Iterations keep two more such matrices behind it.
  Bidder* bidders_;
  unsigned count_ = 0;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
