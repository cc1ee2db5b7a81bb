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

HWY_INLINE unsigned bits_of(Mask mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(reals, mask, bytes.data());
  return bytes[0];
}

/// The extra vector in each row keeps rows from falling into the same cache sets.
constexpr std::size_t stride = Block::capacity + widest;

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

/// A dimension known when compiling, which unrolls its loops, or one known only when running.
template <class T>
concept Dimension = std::convertible_to<T, std::size_t>;
constexpr std::size_t largest_unrolled = 3;

/// The states of a block, one trajectory a lane.
struct Lanes {
  Lanes(std::size_t dimension, std::size_t size)
      : count((size + widest - 1) / widest * widest), position(dimension), velocity(dimension) {}

  std::size_t count;
  Rows<double> position;
  Rows<double> velocity;
  Rows<std::int64_t> regime;
};

/// Hands consecutive entries of a row to the lanes of a mask, in order, and 0 to the others. Highway 1.0 has no Expand.
class Expander {
 public:
  HWY_INLINE explicit Expander(Mask mask) : mask_(mask) {}
  [[nodiscard]] HWY_INLINE std::size_t count() const { return hn::CountTrue(reals, mask_); }

  HWY_INLINE Real operator()(const double* row) const {
#if HWY_TARGET <= HWY_AVX3
    return Real{_mm512_maskz_expand_pd(mask_.raw, hn::LoadU(reals, row).raw)};
#else
    const auto sources = hn::SetTableIndices(reals, ranks[bits_of(mask_)].data());
    return hn::IfThenElseZero(mask_, hn::TableLookupLanes(hn::LoadU(reals, row), sources));
#endif
  }

 private:
  // For each mask and lane, the number of set lanes before it.
  static constexpr auto ranks = [] {
    std::array<std::array<std::int64_t, lanes>, 1U << lanes> table{};
    for (unsigned mask = 0; mask < table.size(); ++mask) {
      for (unsigned lane = 0; lane < lanes; ++lane) table[mask][lane] = std::popcount(mask % (1U << lane));
    }
    return table;
  }();

  Mask mask_;
};

/// The vectors that still have an event to handle. Events are handled in rounds over this set, one a lane, in place of
/// a loop in each vector whose exit could not be predicted.
class Worklist {
 public:
  Worklist() = default;
  /// Calls `visit` with the first lane of each vector, and lists those for which it gives a mask with a lane set.
  template <std::invocable<std::size_t> Visit>
  [[nodiscard]] static HWY_INLINE Worklist collect(std::size_t lane_count, Visit visit) {
    std::uint64_t kept = 0;
    for (std::size_t n = 0, bit = 1; n < lane_count; n += unit, bit *= 2)
      kept |= bit & -static_cast<std::uint64_t>(any(n, visit));
    return Worklist(kept);
  }
  [[nodiscard]] bool empty() const { return units_ == 0; }

  /// The same over the listed vectors only.
  template <std::invocable<std::size_t> Visit>
  [[nodiscard]] HWY_INLINE Worklist filter(Visit visit) const {
    std::uint64_t kept = 0;
    for (std::uint64_t rest = units_; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      kept |= static_cast<std::uint64_t>(any(index * unit, visit)) << index;
    }
    return Worklist(kept);
  }

 private:
  static constexpr std::size_t unit = std::max(lanes, Block::capacity / 64);

  explicit Worklist(std::uint64_t units) : units_(units) {}

  template <std::invocable<std::size_t> Visit>
  static HWY_INLINE bool any(std::size_t n, Visit& visit) {
    bool found = false;
    for (std::size_t lane = 0; lane < unit; lane += lanes) found |= !hn::AllFalse(reals, visit(n + lane));
    return found;
  }

  std::uint64_t units_ = 0;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
