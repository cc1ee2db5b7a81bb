// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_PHILOX) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_PHILOX
#undef SHMC_VECTOR_PHILOX
#else
#define SHMC_VECTOR_PHILOX
#endif

#include <Random123/philox.h>

#include "lib/ensemble/vector/lanes-inl.hpp"
#include "lib/random/philox.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Random123's Philox4x32-10, a counter a lane: the words of `Random(stream).bits()`, a batch at a time.
class VectorPhilox {
 public:
  static constexpr std::size_t batch = 128;

  explicit VectorPhilox(Stream stream) : stream_(stream) {
    for (std::uint64_t round = 0; round < keys_.size(); ++round) {
      keys_[round] = {(stream.seed + round * PHILOX_W32_0) & low_half,
                      ((stream.seed >> 32U) + round * PHILOX_W32_1) & low_half};
    }
  }

  /// Calls use(n, first, second) with the two words of counters n, n + 1, ... of the next batch.
  template <std::invocable<std::size_t, Word, Word> Use>
  HWY_INLINE void next_batch(Use use) {
    // Independent counters in flight hide the multiplier's latency, as far as the registers go.
    constexpr std::size_t ways = HWY_TARGET <= HWY_AVX3 ? 4 : 2;
    const auto keys = keys_;
    const std::uint64_t base = counter_of(stream_, position_);  // a multiple of the batch, so adding n never carries
    const Counter start{hn::Iota(words, 0) + hn::Set(words, base), hn::Set(words, base >> 32U),
                        hn::Set(words, stream_.index), hn::Set(words, stream_.index >> 32U)};
    for (std::size_t n = 0; n < batch; n += ways * lanes) {
      Counter counters[ways];
      for (std::size_t w = 0; w < ways; ++w) {
        counters[w] = {start.a + hn::Set(words, n + w * lanes), start.b, start.c, start.d};
      }
#pragma GCC unroll 10
      for (const auto& key : keys) {
        for (Counter& counter : counters) counter = round(counter, key);
      }
#pragma GCC unroll 4
      for (std::size_t w = 0; w < ways; ++w) {
        use(n + w * lanes, joined(counters[w].a, counters[w].b), joined(counters[w].c, counters[w].d));
      }
    }
    position_ += batch;
  }

 private:
  // Each 32-bit word sits in the low half of a lane. The high half is never read.
  struct Counter {
    Word a, b, c, d;
  };

  static HWY_INLINE Word multiply_low(Word left, std::uint32_t right) {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(words, (hn::GetLane(left) & low_half) * right);
#else
    const hn::Repartition<std::uint32_t, decltype(words)> halves;
    return hn::MulEven(hn::BitCast(halves, left), hn::Set(halves, right));
#endif
  }

  static HWY_INLINE Counter round(const Counter& in, const std::array<std::uint64_t, 2>& key) {
    const Word first = multiply_low(in.a, PHILOX_M4x32_0);
    const Word second = multiply_low(in.c, PHILOX_M4x32_1);
    return {hn::Xor3(hn::ShiftRight<32>(second), in.b, hn::Set(words, key[0])), second,
            hn::Xor3(hn::ShiftRight<32>(first), in.d, hn::Set(words, key[1])), first};
  }

  static HWY_INLINE Word joined(Word low, Word high) {
    return hn::OrAnd(hn::ShiftLeft<32>(high), low, hn::Set(words, low_half));
  }

  Stream stream_;
  std::uint64_t position_ = 0;
  std::array<std::array<std::uint64_t, 2>, 10> keys_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
