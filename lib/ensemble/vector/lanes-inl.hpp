// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_LANES
#undef SHMC_VECTOR_LANES
#else
#define SHMC_VECTOR_LANES
#endif

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>

#include "shmc/ensemble/block.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t widest = 8;  // lanes; blocks are padded to it on every instruction set
constexpr hn::CappedTag<double, widest> reals;
constexpr hn::CappedTag<std::int64_t, widest> integers;
constexpr hn::CappedTag<std::uint64_t, widest> words;
constexpr std::size_t lanes = hn::MaxLanes(reals);
using Real = hn::Vec<decltype(reals)>;
using Integer = hn::Vec<decltype(integers)>;
using Word = hn::Vec<decltype(words)>;
using Mask = hn::Mask<decltype(reals)>;

HWY_INLINE Real all(double value) { return hn::Set(reals, value); }
HWY_INLINE Real load(const double* from) { return hn::Load(reals, from); }
HWY_INLINE void store(Real value, double* to) { hn::Store(value, reals, to); }
HWY_INLINE Mask is_regime(Integer regime, std::size_t j) {
  return hn::RebindMask(reals, regime == hn::Set(integers, static_cast<std::int64_t>(j)));
}

HWY_INLINE std::uint8_t bits_of(Mask mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(reals, mask, bytes.data());
  return bytes[0];
}

/// The padding keeps rows from agreeing in their low 12 address bits, by which the processor matches loads to stores.
constexpr std::size_t stride = Block::capacity + 5 * widest;

/// Aligned, zeroed rows.
template <class T>
  requires std::is_arithmetic_v<T>
class Rows {
 public:
  explicit Rows(std::size_t rows = 1) : entries_(hwy::AllocateAligned<T>(rows * stride)) {
    if (!entries_) throw std::bad_alloc();
    std::fill_n(entries_.get(), rows * stride, T{});
  }
  T* operator[](std::size_t row) const { return entries_.get() + row * stride; }

 private:
  hwy::AlignedFreeUniquePtr<T[]> entries_;
};

HWY_INLINE void copy_lanes(const double* from, double* to, std::size_t count) {
#pragma GCC unroll 4
  for (std::size_t n = 0; n < count; n += lanes) store(load(from + n), to + n);
}

/// row ← row + factor · other. The arguments are copies, so that no store can make the loop read them again.
HWY_INLINE void add_multiple(double* row, double factor, const double* other, std::size_t count) {
  const Real multiple = all(factor);
#pragma GCC unroll 4
  for (std::size_t n = 0; n < count; n += lanes) store(hn::MulAdd(multiple, load(other + n), load(row + n)), row + n);
}

/// row ← factor · row + other.
HWY_INLINE void scale_and_add(double* row, double factor, const double* other, std::size_t count) {
  const Real multiple = all(factor);
#pragma GCC unroll 4
  for (std::size_t n = 0; n < count; n += lanes) store(hn::MulAdd(multiple, load(row + n), load(other + n)), row + n);
}

/// A dimension known when compiling, which unrolls its loops, or one known only when running.
template <class T>
concept Dimension = std::convertible_to<T, std::size_t>;
constexpr std::size_t largest_unrolled = 3;

/// The states of a block, one trajectory a lane, with the clocks of its next events. The rows of reals lie at fixed
/// distances, so one pointer serves a loop over them all.
struct Lanes {
  enum Row : std::size_t { hazard, wait, position };  // d rows of x, then d of v

  Lanes(std::size_t dimension, std::size_t size)
      : count((size + widest - 1) / widest * widest), rows(position + 2 * dimension) {}

  std::size_t count;
  Rows<double> rows;
  Rows<std::int64_t> regime;
};

/// Writes to `list` the lanes, below `count`, that visit(n) sets in the vector from lane n.
template <std::invocable<std::size_t> Visit>
HWY_INLINE std::span<const std::uint16_t> list_lanes(std::size_t count, std::span<std::uint16_t> list, Visit visit) {
  constexpr std::size_t word_lanes = 64;
  std::size_t listed = 0;
  for (std::size_t first = 0; first < count; first += word_lanes) {
    std::uint64_t set = 0;
    for (std::size_t n = first; n < std::min(count, first + word_lanes); n += lanes) {
      set |= std::uint64_t{bits_of(visit(n))} << (n - first);
    }
    for (; set != 0; set &= set - 1) {
      list[listed++] = static_cast<std::uint16_t>(first + static_cast<std::size_t>(std::countr_zero(set)));
    }
  }
  return list.first(listed);
}

/// Hands consecutive entries of a row to the lanes of a mask, in order. The other lanes get any of the entries.
class MaskedLoader {
 public:
  HWY_INLINE explicit MaskedLoader(Mask mask) : ranks_(ranks(mask)) {}
  HWY_INLINE Real operator()(const double* row) const { return hn::TableLookupLanes(hn::LoadU(reals, row), ranks_); }

 private:
  using Indices = decltype(hn::IndicesFromVec(reals, Integer()));

  // For each set lane, the number of set lanes before it. Highway 1.0 has no Expand.
  static HWY_INLINE Indices ranks(Mask mask) {
#if HWY_TARGET <= HWY_AVX3
    return hn::IndicesFromVec(reals, Integer{_mm512_maskz_expand_epi64(mask.raw, hn::Iota(integers, 0).raw)});
#elif HWY_TARGET == HWY_AVX2
    // It permutes halves of doubles. Working out their indices here, as Highway would, takes 4 instructions more.
    alignas(32) static constexpr auto table = [] {
      std::array<std::array<std::int32_t, 2 * lanes>, 1U << lanes> rows{};
      for (unsigned bits = 0; bits < rows.size(); ++bits) {
        for (unsigned half = 0; half < 2 * lanes; ++half)
          rows[bits][half] = 2 * std::popcount(bits % (1U << half / 2)) + static_cast<int>(half % 2);
      }
      return rows;
    }();
    return {hn::Load(hn::Full256<std::int32_t>(), table[bits_of(mask)].data()).raw};
#else
    static constexpr auto table = [] {
      std::array<std::array<std::int64_t, lanes>, 1U << lanes> rows{};
      for (unsigned bits = 0; bits < rows.size(); ++bits) {
        for (unsigned lane = 0; lane < lanes; ++lane) rows[bits][lane] = std::popcount(bits % (1U << lane));
      }
      return rows;
    }();
    return hn::SetTableIndices(reals, table[bits_of(mask)].data());
#endif
  }

  Indices ranks_;
};

/// The vectors that still have an event to handle. Events are handled in rounds over this set, one a lane, in place of
/// a loop in each vector whose exit could not be predicted.
class Worklist {
 public:
  /// Lists each vector, by its first lane n, for which visit(n) has a lane set.
  template <std::invocable<std::size_t> Visit>
  HWY_INLINE Worklist(std::size_t lane_count, Visit visit) : units_(lane_count / unit) {
#pragma GCC unroll 2
    for (std::size_t index = 0; index < units_; ++index) update(index, visit);
  }

  /// Visits the listed vectors, each of which stays listed in the same way, until none is left.
  template <std::invocable<std::size_t> Visit>
  HWY_INLINE void drain(Visit visit) {
    for (std::uint64_t round = listed(); round != 0; round = listed()) {
      for (; round != 0; round &= round - 1) update(static_cast<std::size_t>(std::countr_zero(round)), visit);
    }
  }

 private:
  static constexpr std::size_t unit = std::max(lanes, Block::capacity / 64);  // lanes that are listed together

  template <std::invocable<std::size_t> Visit>
  HWY_INLINE void update(std::size_t index, Visit& visit) {
    std::uint8_t due = 0;
    for (std::size_t lane = 0; lane < unit; lane += lanes) due |= bits_of(visit(index * unit + lane));
    due_[index] = due;
  }

  // A bit for each unit with a lane due.
  [[nodiscard]] HWY_INLINE std::uint64_t listed() const {
    if (units_ <= 2)
      return (due_[0] != 0 ? 1U : 0U) | (due_[1] != 0 ? 2U : 0U);  // a wide load would wait for the stores
    static_assert(std::endian::native == std::endian::little);     // as Highway 1.0 assumes too
    constexpr hn::CappedTag<std::uint8_t, 32> bytes;
    std::uint64_t found = 0;
    for (std::size_t i = 0; i < due_.size(); i += hn::Lanes(bytes)) {
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(bytes, hn::LoadU(bytes, &due_[i]) != hn::Zero(bytes), bits.data());
      found |= std::bit_cast<std::uint64_t>(bits) << i;
    }
    return found;
  }

  std::size_t units_;
  std::array<std::uint8_t, Block::capacity / unit> due_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
