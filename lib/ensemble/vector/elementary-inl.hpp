// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_ELEMENTARY) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_ELEMENTARY
#undef SHMC_VECTOR_ELEMENTARY
#else
#define SHMC_VECTOR_ELEMENTARY
#endif

#include <numbers>

#include "lib/ensemble/vector/lanes-inl.hpp"
#include "lib/ensemble/vector/series.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

// exp, log, sin and cos on just the ranges that the kernel needs, within a few units in the last place. They take about
// half the instructions of Highway's, which reduce any argument.

template <std::size_t Terms>
HWY_INLINE Real polynomial(const std::array<double, Terms>& coefficients, Real z) {
  Real sum = all(coefficients[Terms - 1]);
#pragma GCC unroll 16
  for (std::size_t k = Terms - 1; k > 0; --k) sum = hn::MulAdd(sum, z, all(coefficients[k - 1]));
  return sum;
}

HWY_INLINE Word as_word(Real value) { return hn::BitCast(words, value); }
HWY_INLINE Real as_real(Word bits) { return hn::BitCast(reals, bits); }

/// exp(x) for x ≤ 700. It is 0 for NaN and below 1e-304, short of the subnormal numbers that stall the processor.
HWY_INLINE Real exp_or_zero(Real x) {
  static constexpr auto series = economised<12>(inverse_factorial, -0.347, 0.347);
  constexpr double rounder = 0x1.8p52;          // adding it leaves the nearest integer in the low bits
  constexpr double ln2_head = 0x1.62e42fefp-1;  // short enough that k times it is exact
  constexpr double ln2_tail = 0x1.473de6af278edp-34;
  const Real rounded = hn::MulAdd(x, all(std::numbers::log2e), all(rounder));
  const Real k = rounded - all(rounder);
  const Real r = hn::NegMulAdd(k, all(ln2_tail), hn::NegMulAdd(k, all(ln2_head), x));  // x = k ln 2 + r
  return hn::IfThenElseZero(x > all(-700),
                            as_real(as_word(polynomial(series, r)) + hn::ShiftLeft<52>(as_word(rounded))));
}

/// exp(x) times at least 1 and at most 1 / `chord_squeeze`, on the range of `exp_or_zero`. It is the chord of 2ʸ
/// between whole y, which is what y + 1023 in fixed point reads as when its bits are taken for a double.
HWY_INLINE Real exp_chord(Real x) {
  constexpr double above_rounding = 0x1p-30;
  const Real fixed_point = hn::MulAdd(x, all(std::numbers::log2e), all(4096 + 1023 + above_rounding));
  return as_real(hn::ShiftLeft<12>(as_word(hn::IfThenElseZero(x > all(-700), fixed_point))));
}
constexpr double chord_squeeze = 0.94;  // below the least 2ʸ / (1 + y), which is e ln 2 / 2 = 0.9421

/// A positive normal u = 2ᵏ m with m in [√½, √2), so that log u = k log 2 + 2 artanh s with s = (m - 1) / (m + 1).
struct Reduced {
  Real minus_k;
  Real s;
};

HWY_INLINE Reduced reduce(Real u) {
  const Word shifted = as_word(u) + (as_word(all(1)) - as_word(all(std::numbers::sqrt2 / 2)));
  const Real power = as_real(shifted & hn::Set(words, ~std::uint64_t{0} << 52U));  // 2ᵏ
  return {all(0x1p52 + 1023) - hn::Or(as_real(hn::ShiftRight<52>(shifted)), all(0x1p52)), (u - power) / (u + power)};
}

HWY_INLINE Real minus_log(Reduced u) {
  static constexpr auto series =
      economised<7>([](std::size_t k) { return 2 / static_cast<long double>(2 * k + 1); }, 0, 0.0295);
  return hn::NegMulAdd(u.s, polynomial(series, u.s * u.s), u.minus_k * all(std::numbers::ln2));
}

struct CosSin {
  Real cos;
  Real sin;
};

/// For |θ| ≤ π/4.
HWY_INLINE CosSin cos_sin(Real theta) {
  static constexpr auto cos =
      economised<7>([](std::size_t k) { return alternating(k) * inverse_factorial(2 * k); }, 0, 0.617);
  static constexpr auto sin =
      economised<7>([](std::size_t k) { return alternating(k) * inverse_factorial(2 * k + 1); }, 0, 0.617);
  const Real z = theta * theta;
  return {polynomial(cos, z), theta * polynomial(sin, z)};
}

/// sin x, or cos x, for |x| ≤ 1e5. With x = qπ + r for the nearest whole q, or half-whole q, it is ± sin r.
template <bool Cosine>
HWY_INLINE Real sine_wave(Real x) {
  static constexpr auto series =
      economised<9>([](std::size_t k) { return alternating(k) * inverse_factorial(2 * k + 1); }, 0, 2.47);
  constexpr double rounder = 0x1.8p52;
  // π in three parts, of which the first two are short enough that q times each is exact.
  constexpr std::array pi{0x1.921fb544p+1, 0x1.0b4611a6p-33, 0x1.3198a2e037073p-68};
  const Real turns = Cosine ? hn::MulAdd(x, all(std::numbers::inv_pi), all(0.5)) : x * all(std::numbers::inv_pi);
  const Real rounded = turns + all(rounder);
  const Real q = Cosine ? rounded - all(rounder) - all(0.5) : rounded - all(rounder);
  Real r = x;
  for (const double part : pi) r = hn::NegMulAdd(q, all(part), r);
  return hn::Xor(r * polynomial(series, r * r), as_real(hn::ShiftLeft<63>(as_word(rounded))));
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
