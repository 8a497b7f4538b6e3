// Gates, counters and arbiters on planes. Like the other -inl.hpp files it is compiled once for
// each instruction set, which is why its guard toggles.
#if defined(TACTUS_TILE_PLANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_PLANES_INL
#undef TACTUS_TILE_PLANES_INL
#else
#define TACTUS_TILE_PLANES_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstring>

#include "tile/events.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<Word> plane_tag;
using Plane = hn::Vec<hn::ScalableTag<Word>>;
constexpr unsigned plane_words = hn::MaxLanes(plane_tag);

HWY_INLINE Plane none() { return hn::Zero(plane_tag); }
HWY_INLINE Plane all() { return hn::Not(none()); }
HWY_INLINE Plane but(Plane these, Plane not_those) { return hn::AndNot(not_those, these); }
HWY_INLINE Plane choose(Plane when, Plane then, Plane otherwise) {
  return (when & then) | but(otherwise, when);
}
HWY_INLINE bool any(Plane plane) { return !hn::AllTrue(plane_tag, plane == none()); }
HWY_INLINE Plane word_iota() {
  alignas(64) static constexpr std::array<Word, 8> numbers{0, 1, 2, 3, 4, 5, 6, 7};
  return hn::Load(plane_tag, numbers.data());
}

template <std::size_t Size>
using PlaneArray = std::array<Plane, Size>;

template <std::size_t Size>
HWY_INLINE PlaneArray<Size> zeros() {
  PlaneArray<Size> planes;
  for (Plane& plane : planes) plane = none();
  return planes;
}

/// Planes in memory, from some first one on.
class Planes {
 public:
  HWY_INLINE explicit Planes(Word* first) : first_{first} {}

  HWY_INLINE Planes operator+(std::size_t planes) const {
    return Planes{first_ + (planes * plane_words)};
  }
  HWY_INLINE Plane operator[](std::size_t i) const {
    return hn::Load(plane_tag, first_ + (i * plane_words));
  }
  HWY_INLINE void put(std::size_t i, Plane plane) const {
    hn::Store(plane, plane_tag, first_ + (i * plane_words));
  }
  HWY_INLINE void set(std::size_t i, Plane routers) const { put(i, (*this)[i] | routers); }
  HWY_INLINE void clear(std::size_t i, Plane routers) const { put(i, but((*this)[i], routers)); }
  /// Returns the plane as it then is.
  [[nodiscard]] HWY_INLINE Plane toggle(std::size_t i, Plane routers) const {
    const Plane plane = (*this)[i] ^ routers;
    put(i, plane);
    return plane;
  }
  /// Leaves it zero.
  [[nodiscard]] HWY_INLINE Plane take(std::size_t i) const {
    const Plane plane = (*this)[i];
    put(i, none());
    return plane;
  }

  template <std::size_t Size>
  [[nodiscard]] HWY_INLINE PlaneArray<Size> first() const {
    PlaneArray<Size> planes;
    for (std::size_t i = 0; i < Size; ++i) planes[i] = (*this)[i];
    return planes;
  }

 private:
  Word* first_;
};

/// Adds one for each of the routers. Returns those whose counter has overflowed. It has at least
/// `LeastBits`, which take no loop.
template <unsigned LeastBits = 0>
HWY_INLINE Plane increment(Planes counter, unsigned bits, Plane carry) {
  HWY_UNROLL(4)
  for (unsigned bit = 0; bit < LeastBits; ++bit) carry = but(carry, counter.toggle(bit, carry));
  if constexpr (LeastBits > 0)
    return HWY_LIKELY(bits == LeastBits) ? carry
                                         : increment(counter + LeastBits, bits - LeastBits, carry);
  // The first two apart, since most counters of lengths have no more.
  if (bits > 0) carry = but(carry, counter.toggle(0, carry));
  if (bits > 1) carry = but(carry, counter.toggle(1, carry));
  HWY_UNROLL(1)
  for (std::size_t bit = 2; bit < bits; ++bit) carry = but(carry, counter.toggle(bit, carry));
  return carry;
}

/// Returns all the routers whose counter is not zero afterwards.
template <unsigned LeastBits = 0>
HWY_INLINE Plane decrement(Planes counter, unsigned bits, Plane borrow) {
  Plane is_positive = none();
  HWY_UNROLL(4)
  for (unsigned bit = 0; bit < LeastBits; ++bit) {
    const Plane updated = counter.toggle(bit, borrow);
    borrow = borrow & updated;
    is_positive = is_positive | updated;
  }
  if constexpr (LeastBits > 0) {
    if (HWY_LIKELY(bits == LeastBits)) return is_positive;
    return is_positive | decrement(counter + LeastBits, bits - LeastBits, borrow);
  }
  HWY_UNROLL(1)
  for (std::size_t bit = 0; bit < bits; ++bit) {
    const Plane updated = counter.toggle(bit, borrow);
    borrow = borrow & updated;
    is_positive = is_positive | updated;
  }
  return is_positive;
}

/// Returns the carry.
HWY_INLINE Plane add(Planes sum, Planes addend, unsigned bits) {
  Plane carry = none();
  for (unsigned bit = 0; bit < bits; ++bit) {
    const Plane differ = sum[bit] ^ addend[bit];
    sum.put(bit, differ ^ carry);
    carry = choose(differ, carry, addend[bit]);
  }
  return carry;
}

/// For a sum of many bits, of which few ever change.
HWY_INLINE void ripple(Planes sum, unsigned bits, Plane carry) {
  for (unsigned bit = 0; bit < bits && any(carry); ++bit) carry = increment(sum + bit, 1, carry);
}

/// Sorts the routers by a number that is in binary.
template <std::size_t Bits>
HWY_INLINE PlaneArray<1U << Bits> decode(const PlaneArray<Bits>& number, Plane routers) {
  PlaneArray<1U << Bits> sorted;
  sorted[0] = routers;
  HWY_UNROLL(4)
  for (unsigned bit = 0; bit < Bits; ++bit) {
    HWY_UNROLL(8)
    for (unsigned low = 0; low < 1U << bit; ++low) {
      sorted[low + (1U << bit)] = sorted[low] & number[bit];
      sorted[low] = but(sorted[low], number[bit]);
    }
  }
  return sorted;
}

/// A round-robin arbiter. Its pointer is a flag on each requester, which is set from the pointer
/// on. The first request among those wins, or if there is none the first of all. So it goes through
/// the requests twice, in order: to `note` them, and to `grant` one.
class Arbiter {
 public:
  /// Comes first. A constructor could not be inlined into that of an array, which has no
  /// instruction set.
  HWY_INLINE void begin() { any_ahead_ = granted_ = none(); }
  HWY_INLINE void note(Plane request, Plane is_ahead) {
    any_ahead_ = any_ahead_ | (request & is_ahead);
  }
  HWY_INLINE Plane grant(Plane request, Plane is_ahead) {
    const Plane wins = but(but(request, but(any_ahead_, is_ahead)), granted_);
    granted_ = granted_ | wins;
    return wins;
  }
  /// So far. The requesters that are still to come are ahead of the new pointer in these routers.
  [[nodiscard]] HWY_INLINE Plane granted() const { return granted_; }

 private:
  Plane any_ahead_;
  Plane granted_;
};

/// Moves each router's bit up within its word, by 1 to 63 places, which needs no shuffle.
HWY_INLINE Plane rotate_words(Plane plane, int places) {
  return hn::ShiftLeftSame(plane, places) | hn::ShiftRightSame(plane, 64 - places);
}

/// Moves each router's bit up by so many places, round the end of the plane.
class Rotation {
 public:
  HWY_INLINE explicit Rotation(unsigned places)
      : words_{indices(places / word_bits)},
        words_below_{indices((places / word_bits) + 1)},
        bits_{static_cast<int>(places % word_bits)} {}

  HWY_INLINE Plane operator()(Plane plane) const {
    // In two steps, since a shift by 64 is not defined.
    const Plane below = hn::ShiftRight<1>(hn::TableLookupLanes(plane, words_below_));
    return hn::ShiftLeftSame(hn::TableLookupLanes(plane, words_), bits_) |
           hn::ShiftRightSame(below, 63 - bits_);
  }

 private:
  using Indices = decltype(hn::IndicesFromVec(plane_tag, none()));

  HWY_INLINE static Indices indices(Word up) {
    return hn::IndicesFromVec(
        plane_tag, (word_iota() - hn::Set(plane_tag, up)) & hn::Set(plane_tag, plane_words - 1));
  }

  Indices words_;
  Indices words_below_;
  int bits_;
};

/// Four numbers of words, to which another can be added in one go.
using WordNumbers = std::array<std::uint16_t, 4>;

/// For each set of a plane's words that are zero, the numbers of the others.
constexpr auto used_words = [] {
  std::array<std::array<WordNumbers, (plane_words + 3) / 4>, 1U << plane_words> table{};
  for (unsigned zero = 0; zero < table.size(); ++zero) {
    for (unsigned word = 0, used = 0; word < plane_words; ++word) {
      if (((zero >> word) & 1U) != 0) continue;
      table[zero][used / 4][used % 4] = static_cast<std::uint16_t>(word);
      ++used;
    }
  }
  return table;
}();

/// Adds to a list, and keeps its end in a register meanwhile.
class ListWriter {
 public:
  HWY_INLINE explicit ListWriter(ChannelList& channels)
      : channels_{&channels}, words_{channels.memory->words.data()}, end_{channels.end} {}

  /// These routers' channels of a lane, which the list must not have yet.
  HWY_INLINE void add(std::size_t lane, Plane routers) {
    constexpr Word each = 0x0001'0001'0001'0001;
    std::array<std::uint8_t, 8> zero;
    hn::StoreMaskBits(plane_tag, routers == none(), zero.data());
    words_.put(lane, routers);
    for (std::size_t i = 0; i < used_words[0].size(); ++i) {
      const Word numbers =
          std::bit_cast<Word>(used_words[zero[0]][i]) + (lane * (plane_words * each));
      std::memcpy(end_ + (4 * i), &numbers, sizeof numbers);
    }
    end_ += plane_words - hwy::PopCount(zero[0]);
  }
  HWY_INLINE void finish() const { channels_->end = end_; }

 private:
  ChannelList* channels_;
  Planes words_;
  std::uint16_t* end_;
};

HWY_INLINE std::size_t count(Plane routers) {
  std::array<Word, plane_words> words;
  hn::StoreU(routers, plane_tag, words.data());
  std::size_t sum = 0;
  for (const Word word : words) sum += hwy::PopCount(word);
  return sum;
}

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
