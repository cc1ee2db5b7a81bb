// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_RANDOM) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_RANDOM
#undef SHMC_VECTOR_RANDOM
#else
#define SHMC_VECTOR_RANDOM
#endif

#include <utility>

#include "lib/ensemble/vector/elementary-inl.hpp"
#include "lib/ensemble/vector/philox-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

enum class Law { uniform, exponential, normal };

/// The parts of a block's stream. Each has one reader, so the order in which they are read does not matter.
enum class Substream : std::uint16_t { flight, switching, diffusion, lane_by_lane, adjustment };

inline Stream substream_of(Stream block, Substream substream) {
  return {block.seed, block.index, static_cast<std::uint16_t>(substream)};
}

class VectorRandom {
 public:
  static constexpr std::size_t batch = 2 * VectorPhilox::batch;
  static_assert(batch == Block::capacity);

  explicit VectorRandom(Stream stream) : philox_(stream) {}

  /// Writes `batch` variates; normal ones have the standard deviation `spread`.
  void fill(Law law, double* out, double spread = 1) {
    switch (law) {
      case Law::uniform: return fill<Law::uniform>(out, spread);
      case Law::exponential: return fill<Law::exponential>(out, spread);
      case Law::normal: return fill<Law::normal>(out, spread);
    }
  }

 private:
  // The passes are kept short, so that the processor overlaps their iterations.
  template <Law Kind>
  HWY_NOINLINE HWY_FLATTEN void fill(double* HWY_RESTRICT out, double spread) {
    constexpr std::size_t half = batch / 2;
    constexpr std::size_t logarithms = Kind == Law::exponential ? batch : Kind == Law::normal ? half : 0;
    HWY_ALIGN double minus_k[batch];
    philox_.next_batch([&](std::size_t counter, bool second, Word word) HWY_ATTR {
      const std::size_t n = second ? half + counter : counter;
      const Real u = one_to_two(word) - all(1 - 0x1p-53);  // as `uniform_from_bits`
      if (Kind == Law::uniform) return store(u, out + n);
      if (Kind == Law::normal && second) return store(as_real(word), out + n);
      const Reduced reduced = reduce(u);
      store(reduced.minus_k, minus_k + n);
      store(reduced.s, out + n);
    });
#pragma GCC unroll 2
    for (std::size_t n = 0; n < logarithms; n += lanes) store(minus_log({load(minus_k + n), load(out + n)}), out + n);
    if (Kind != Law::normal) return;
    // Box and Muller: a standard normal pair has the radius √(-2 log u) and a uniform direction.
    const Real twice_variance = all(2 * spread * spread);
    for (std::size_t n = 0; n < half; n += lanes) {
      const Real radius = hn::Sqrt(twice_variance * load(out + n));
      const CosSin direction = on_circle(as_word(load(out + half + n)));
      store(radius * direction.cos, out + n);
      store(radius * direction.sin, out + half + n);
    }
  }

  static HWY_INLINE Real one_to_two(Word word) { return hn::Or(as_real(hn::ShiftRight<12>(word)), all(1)); }

  // The high bits give a direction within π/4 of the first axis. Bit 0 mirrors it, and bit 1 swaps the axes.
  static HWY_INLINE CosSin on_circle(Word word) {
    const CosSin near_axis =
        cos_sin(hn::MulSub(one_to_two(word), all(std::numbers::pi / 2), all(3 * std::numbers::pi / 4)));
    const Real mirrored = hn::Xor(near_axis.cos, as_real(hn::ShiftLeft<63>(word)));
    const Mask swap = hn::RebindMask(reals, hn::TestBit(word, hn::Set(words, 2)));
    return {hn::IfThenElse(swap, near_axis.sin, mirrored), hn::IfThenElse(swap, mirrored, near_axis.sin)};
  }

  VectorPhilox philox_;
};

/// Variates for every lane at once. A small block takes many turns from one batch.
class LaneVariates {
 public:
  explicit LaneVariates(Stream stream) : random_(stream) {}

  /// `count` variates, a whole number of vectors. They are valid until the next call.
  const double* take(std::size_t count, Law law, double spread = 1) {
    if (used_ + count > VectorRandom::batch || law != law_ || spread != spread_) {
      law_ = law;
      spread_ = spread;
      used_ = 0;
      random_.fill(law, batch_[0], spread);
    }
    return batch_[0] + std::exchange(used_, used_ + count);
  }

 private:
  VectorRandom random_;
  Rows<double> batch_;
  Law law_ = Law::normal;
  double spread_ = 1;
  std::size_t used_ = VectorRandom::batch;
};

/// The variates that one kind of event uses: a column an event, holding an exponential and then `others` of one law.
/// Lanes take columns in order and only when they have an event, so none is wasted and the digits do not depend on the
/// vector width.
class Pool {
 public:
  /// Also writes the exponentials that the lanes start with to `first_clocks`.
  Pool(Stream stream, Law law, std::size_t others, double* first_clocks, double spread = 1)
      : random_(stream), law_(law), spread_(spread), height_(others + 1), rows_(height_), next_(rows_[0] + length) {
    random_.fill(Law::exponential, first_clocks);
  }

  /// A position in the pool, kept in registers for the length of a loop.
  class Cursor {
   public:
    HWY_INLINE explicit Cursor(Pool& pool) : pool_(pool), next_(pool.next_), last_(pool.rows_[0] + length - lanes) {}
    Cursor(const Cursor&) = delete;
    Cursor& operator=(const Cursor&) = delete;
    HWY_INLINE ~Cursor() { pool_.next_ = next_; }

    /// Uses up `count` ≤ `lanes` columns, and returns the first. Rows lie `stride` apart.
    HWY_INLINE const double* take(std::size_t count) {
      if (HWY_UNLIKELY(next_ > last_)) next_ = pool_.refill(next_);
      return std::exchange(next_, next_ + count);
    }

   private:
    Pool& pool_;
    const double* next_;
    const double* last_;
  };

 private:
  // A row is its last `widest` old variates, then a new batch.
  static constexpr std::size_t length = widest + VectorRandom::batch;

  [[gnu::cold]] HWY_NOINLINE const double* refill(const double* next) {
    for (std::size_t row = 0; row < height_; ++row) {
      std::copy_n(rows_[row] + VectorRandom::batch, widest, rows_[row]);
      random_.fill(row == 0 ? Law::exponential : law_, rows_[row] + widest, spread_);
    }
    return next - VectorRandom::batch;
  }

  VectorRandom random_;
  Law law_;
  double spread_;
  std::size_t height_;
  Rows<double> rows_;
  const double* next_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
