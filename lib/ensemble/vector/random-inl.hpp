// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_RANDOM) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_RANDOM
#undef SHMC_VECTOR_RANDOM
#else
#define SHMC_VECTOR_RANDOM
#endif

#include <Random123/philox.h>

#include <cstring>
#include <vector>

#include "lib/ensemble/vector/lanes-inl.hpp"
#include "lib/random/philox.hpp"
#include "lib/random/ziggurat.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

constexpr hn::CappedTag<std::uint64_t, widest> words;
using Word = hn::Vec<decltype(words)>;

/// The 64-bit product of the low halves.
HWY_INLINE Word multiply_low(Word left, std::uint32_t right) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(words, (hn::GetLane(left) & low_half) * right);
#else
  const hn::Repartition<std::uint32_t, decltype(words)> halves;
  return hn::MulEven(hn::BitCast(halves, left), hn::Set(halves, right));
#endif
}

struct Counter {
  Word a, b, c, d;
};

/// A block's variates. Part 0 of its stream is read in vectors; part 1 serves whatever is done a lane at a time.
class VectorRandom {
 public:
  static constexpr std::size_t batch = Block::capacity;

  explicit VectorRandom(Stream stream) : stream_(stream), scalar_({stream.seed, stream.index, 1}) {
    for (std::uint64_t round = 0; round < keys_.size(); ++round) {
      keys_[round] = {(stream.seed + round * PHILOX_W32_0) & low_half,
                      ((stream.seed >> 32U) + round * PHILOX_W32_1) & low_half};
    }
  }

  Random& scalar() { return scalar_; }

  /// Writes `batch` variates of the ziggurat's law, or uniforms if there is none.
  void fill(const Ziggurat* law, double* HWY_RESTRICT out) {
    std::uint64_t* bits = bits_[0];
    fill_bits(bits);
    if (law == nullptr) {
      for (std::size_t n = 0; n < batch; n += lanes) hn::StoreU(uniform(hn::Load(words, bits + n)), reals, out + n);
      return;
    }
    const double* widths = law->widths();
    const Real centre = all(law->centre());
    std::array<std::uint64_t, batch / 64> missed{};
    for (std::size_t n = 0; n < batch; n += lanes) {
      const Word word = hn::Load(words, bits + n);
      const Real width =
          hn::GatherIndex(reals, widths, hn::BitCast(integers, word & hn::Set(words, Ziggurat::layers - 1)));
      hn::StoreU(width * (uniform(word) - centre), reals, out + n);
      missed[n / 64] |= std::uint64_t{bits_of(hn::IsNaN(width))} << (n % 64);
    }
    for (std::size_t i = 0; i < missed.size(); ++i) {
      for (std::uint64_t rest = missed[i]; rest != 0; rest &= rest - 1) {
        out[64 * i + static_cast<std::size_t>(std::countr_zero(rest))] = law->draw_remainder(scalar_);
      }
    }
  }

  /// Random123's Philox4x32-10, a counter a lane: the first words of batch / 2 counters, then their second words. Each
  /// 32-bit word sits in the low half of a lane, whose high half the multiplication ignores.
  void fill_bits(std::uint64_t* HWY_RESTRICT out) {
    // Independent counters in flight hide the multiplier's latency, as far as the registers go.
    constexpr std::size_t ways = HWY_TARGET <= HWY_AVX3 ? 4 : 2;
    for (std::size_t n = 0; n < batch / 2; n += ways * lanes) {
      Counter counters[ways];
      for (std::size_t w = 0; w < ways; ++w) {
        const Word low = hn::Iota(words, 0) + hn::Set(words, counter_of(stream_, position_ + n + w * lanes));
        counters[w] = {low, hn::ShiftRight<32>(low), hn::Set(words, stream_.index),
                       hn::Set(words, stream_.index >> 32U)};
      }
#pragma GCC unroll 10
      for (const auto& key : keys_) {
        for (Counter& counter : counters) {
          const Word first = multiply_low(counter.a, PHILOX_M4x32_0);
          const Word second = multiply_low(counter.c, PHILOX_M4x32_1);
          counter = {hn::Xor3(hn::ShiftRight<32>(second), counter.b, hn::Set(words, key[0])), second,
                     hn::Xor3(hn::ShiftRight<32>(first), counter.d, hn::Set(words, key[1])), first};
        }
      }
      for (std::size_t w = 0; w < ways; ++w) {
        hn::Store(joined(counters[w].a, counters[w].b), words, out + n + w * lanes);
        hn::Store(joined(counters[w].c, counters[w].d), words, out + batch / 2 + n + w * lanes);
      }
    }
    position_ += batch / 2;
  }

 private:
  static HWY_INLINE Word joined(Word low, Word high) {
    return hn::OrAnd(hn::ShiftLeft<32>(high), low, hn::Set(words, low_half));
  }

  // `uniform_from_bits`, by way of a number in [1, 2).
  static HWY_INLINE Real uniform(Word word) {
    return hn::Or(hn::BitCast(reals, hn::ShiftRight<12>(word)), all(1)) - all(1 - 0x1p-53);
  }

  Stream stream_;
  Random scalar_;
  std::uint64_t position_ = 0;
  std::array<std::array<std::uint64_t, 2>, 10> keys_{};
  Rows<std::uint64_t> bits_;
};

/// The variates that one kind of event uses, a row for each and a column an event. Lanes take columns in order and
/// only when they have an event, so none is wasted and the digits do not depend on the vector width.
class Pool {
  using Storage = Rows<double, 2 * VectorRandom::batch>;

 public:
  static constexpr std::size_t stride = Storage::stride;

  /// One row of `first`, then `others` rows of `rest`.
  Pool(const Ziggurat* first, const Ziggurat* rest, std::size_t others) : laws_(others + 1, rest), rows_(others + 1) {
    laws_[0] = first;
  }

  /// The first unused column, with one for every lane of a block behind it.
  const double* open(VectorRandom& random) {
    const std::size_t left = end_ - next_;
    if (left < Block::capacity) {
      for (std::size_t row = 0; row < laws_.size(); ++row) {
        // Ends the leftovers at the middle of the row, so that the new variates are stored aligned.
        std::memmove(rows_[row] + VectorRandom::batch - left, rows_[row] + next_, left * sizeof(double));
        random.fill(laws_[row], rows_[row] + VectorRandom::batch);
      }
      next_ = VectorRandom::batch - left;
    }
    return rows_[0] + next_;
  }

  void close(const double* first_unused) { next_ = static_cast<std::size_t>(first_unused - rows_[0]); }

 private:
  static constexpr std::size_t end_ = 2 * VectorRandom::batch;

  std::vector<const Ziggurat*> laws_;
  Storage rows_;
  std::size_t next_ = end_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
