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
    next_batch([](std::size_t, bool, Word) HWY_ATTR {});
  }

  /// Calls use(n, second, word) with the first and the second word of counters n, n + 1, ... of the next batch. The
  /// rounds of the batch after it run between those calls, and so beside any division that `use` starts.
  template <std::invocable<std::size_t, bool, Word> Use>
  HWY_INLINE void next_batch(Use use) {
    // Independent counters in flight hide the multiplier's latency, as far as the registers go.
    constexpr std::size_t ways = HWY_TARGET <= HWY_AVX3 ? 4 : 2;
    const auto keys = keys_;
    const std::uint64_t base = counter_of(stream_, position_);  // a multiple of the batch, so adding n never carries
    Counter next{hn::Iota(words, 0) + hn::Set(words, base), hn::Set(words, base >> 32U), hn::Set(words, stream_.index),
                 hn::Set(words, stream_.index >> 32U)};
    std::uint64_t* const ahead = ahead_[0];
    for (std::size_t n = 0; n < batch; n += ways * lanes) {
      Counter counters[ways]{};  // the braces avoid an implicit constructor, which GCC would not compile for NEON
      for (Counter& counter : counters) {
        counter = next;
        next.a += hn::Set(words, lanes);
      }
#pragma GCC unroll 10
      for (std::size_t r = 0; r < keys.size(); ++r) {
        const std::size_t at = n + r / 2 * lanes;
        if (r < 2 * ways) use(at, r % 2 == 1, hn::Load(words, ahead + r % 2 * batch + at));
        for (Counter& counter : counters) counter = round(counter, keys[r]);
      }
#pragma GCC unroll 4
      for (std::size_t w = 0; w < ways; ++w) {
        hn::Store(joined(counters[w].a, counters[w].b), words, ahead + n + w * lanes);
        hn::Store(joined(counters[w].c, counters[w].d), words, ahead + batch + n + w * lanes);
      }
    }
    position_ += batch;
  }

 private:
  // Each 32-bit word sits in the low half of a lane. The high half is never read.
  struct Counter {
    Word a, b, c, d;
  };

  static HWY_INLINE Counter round(const Counter& in, const std::array<std::uint64_t, 2>& key) {
    const Word first = multiply_low(in.a, PHILOX_M4x32_0);
    const Word second = multiply_low(in.c, PHILOX_M4x32_1);
    return {hn::Xor3(swap_halves(second), in.b, hn::Set(words, key[0])), second,
            hn::Xor3(swap_halves(first), in.d, hn::Set(words, key[1])), first};
  }

#if HWY_TARGET == HWY_SCALAR
  static Word multiply_low(Word left, std::uint32_t right) { return hn::Set(words, (left.raw & low_half) * right); }
  static Word swap_halves(Word word) { return hn::RotateRight<32>(word); }
  static Word joined(Word low, Word high) { return hn::Set(words, high.raw << 32U | (low.raw & low_half)); }
#else
  static constexpr hn::Repartition<std::uint32_t, decltype(words)> halves{};
  static HWY_INLINE Word multiply_low(Word left, std::uint32_t right) {
    return hn::MulEven(hn::BitCast(halves, left), hn::Set(halves, right));
  }
  static HWY_INLINE Word swap_halves(Word word) {
    return hn::BitCast(words, hn::Shuffle2301(hn::BitCast(halves, word)));
  }
  static HWY_INLINE Word joined(Word low, Word high) {
    return hn::BitCast(words, hn::OddEven(hn::BitCast(halves, swap_halves(high)), hn::BitCast(halves, low)));
  }
#endif

  Stream stream_;
  std::uint64_t position_ = 0;
  Rows<std::uint64_t> ahead_;
  std::array<std::array<std::uint64_t, 2>, 10> keys_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
