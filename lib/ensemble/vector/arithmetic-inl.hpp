// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_ARITHMETIC) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_ARITHMETIC
#undef SHMC_VECTOR_ARITHMETIC
#else
#define SHMC_VECTOR_ARITHMETIC
#endif

#include <hwy/contrib/math/math-inl.h>

#include <limits>

#include "lib/ensemble/vector/elementary-inl.hpp"
#include "lib/model/formula/arithmetic.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

// A formula's operations on rows of lanes. Vector functions, ours and Highway's, give wrong finite values outside their
// ranges, so a lane that is outside, or NaN, takes the scalar `compute`.

/// out[n] ← an operation of a[n] and b[n], for n below `count`. `out` may be an operand.
struct Operands {
  const double* a;
  const double* b;
  double* out;
  std::size_t count;
};

template <std::invocable<Real, Real> Function>
HWY_INLINE void map_lanes(Operands rows, Function function) {
#pragma GCC unroll 2
  for (std::size_t n = 0; n < rows.count; n += lanes) store(function(load(rows.a + n), load(rows.b + n)), rows.out + n);
}

[[gnu::cold]] inline HWY_NOINLINE void compute_outside(Operation operation, unsigned inside, const double* a,
                                                       const double* b, double* out) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    if ((inside >> lane & 1U) == 0) out[lane] = compute(operation, a[lane], b[lane]);
  }
}

/// A value, and the lanes in which it is right.
struct MaskedValue {
  Real value;
  Mask inside;
};

template <std::invocable<Real, Real> Function>
HWY_NOINLINE HWY_FLATTEN void map_guarded(Operation operation, Operands rows, Function attempt) {
  for (std::size_t n = 0; n < rows.count; n += lanes) {
    MaskedValue result = attempt(load(rows.a + n), load(rows.b + n));
    if (HWY_UNLIKELY(!hn::AllTrue(reals, result.inside))) {
      HWY_ALIGN double values[lanes];
      store(result.value, values);
      compute_outside(operation, bits_of(result.inside), rows.a + n, rows.b + n, values);
      result.value = load(values);
    }
    store(result.value, rows.out + n);
  }
}

struct ValidRange {
  double low;
  double high;
};

constexpr ValidRange exponents{-699, 700};
constexpr ValidRange normal_numbers{std::numeric_limits<double>::min(), 1e300};
constexpr ValidRange angles{-1e5, 1e5};
constexpr ValidRange finite_numbers{-1e300, 1e300};

template <std::invocable<Real> Function>
HWY_INLINE MaskedValue within(ValidRange range, Real a, Function function) {
  const Mask inside = hn::And(a >= all(range.low), a <= all(range.high));
  return {function(hn::IfThenElse(inside, a, all(1))), inside};
}

template <std::invocable<Real> Function>
HWY_INLINE void map_within(ValidRange range, Operation operation, Operands rows, Function function) {
  map_guarded(operation, rows, [=](Real a, Real /*b*/) HWY_ATTR { return within(range, a, function); });
}

/// exp(b log a), whose relative error is a few roundings times 1 + |b log a|.
HWY_INLINE MaskedValue attempt_power(Real a, Real b) {
  const MaskedValue log = within(normal_numbers, a, [](Real x) HWY_ATTR { return hn::Neg(minus_log(reduce(x))); });
  const MaskedValue power = within(exponents, b * log.value, [](Real x) HWY_ATTR { return exp_or_zero(x); });
  return {power.value, hn::And(log.inside, power.inside)};
}

/// The logarithm of the rounded sum u, corrected to first order for what the rounding lost.
HWY_INLINE Real log_one_plus(Real a) {
  const Real u = all(1) + a;
  return (a - (u - all(1))) / u - minus_log(reduce(u));
}

HWY_INLINE Real hyperbolic_cosine(Real a) {
  const Real half = all(0.5) * exp_or_zero(hn::Abs(a));
  return half + all(0.25) / half;
}

/// A sine or cosine that rounded past 1 would leave √(1 - cos² x) undefined.
HWY_INLINE Real at_most_one(Real a) { return hn::Min(hn::Max(a, all(-1)), all(1)); }

HWY_INLINE Mask are_ordered(Real a, Real b) { return hn::Or(a <= b, a > b); }

inline void compute_rows(Operation operation, Operands rows) {
  const auto guarded = [&](ValidRange range, std::invocable<Real> auto function)
                           HWY_ATTR { map_within(range, operation, rows, function); };
  switch (operation) {
    case Operation::constant:
    case Operation::coordinate:
    case Operation::in_regime:
    case Operation::add:
    case Operation::subtract:
    case Operation::multiply:
    case Operation::negate: return;  // a tape has other forms for these
    case Operation::divide: return map_lanes(rows, [](Real a, Real b) HWY_ATTR { return a / b; });
    case Operation::power:
      return map_guarded(operation, rows, [](Real a, Real b) HWY_ATTR { return attempt_power(a, b); });
    case Operation::maximum:
      return map_guarded(operation, rows, [](Real a, Real b) HWY_ATTR {
        return MaskedValue{hn::IfThenElse(a > b, a, b), are_ordered(a, b)};
      });
    case Operation::greater:
      return map_guarded(operation, rows, [](Real a, Real b) HWY_ATTR {
        return MaskedValue{hn::IfThenElseZero(a > b, all(1)), are_ordered(a, b)};
      });
    case Operation::abs: return map_lanes(rows, [](Real a, Real /*b*/) HWY_ATTR { return hn::Abs(a); });
    case Operation::sqrt: return map_lanes(rows, [](Real a, Real /*b*/) HWY_ATTR { return hn::Sqrt(a); });
    case Operation::exp: return guarded(exponents, [](Real a) HWY_ATTR { return exp_or_zero(a); });
    case Operation::log: return guarded(normal_numbers, [](Real a) HWY_ATTR { return hn::Neg(minus_log(reduce(a))); });
    case Operation::log1p: return guarded({-0.999, 1e300}, [](Real a) HWY_ATTR { return log_one_plus(a); });
    case Operation::sin: return guarded(angles, [](Real a) HWY_ATTR { return at_most_one(sine_wave<false>(a)); });
    case Operation::cos: return guarded(angles, [](Real a) HWY_ATTR { return at_most_one(sine_wave<true>(a)); });
    case Operation::atan: return guarded(finite_numbers, [](Real a) HWY_ATTR { return hn::Atan(reals, a); });
    case Operation::sinh: return guarded(exponents, [](Real a) HWY_ATTR { return hn::Sinh(reals, a); });
    case Operation::cosh: return guarded(exponents, [](Real a) HWY_ATTR { return hyperbolic_cosine(a); });
    case Operation::tanh: return guarded(finite_numbers, [](Real a) HWY_ATTR { return hn::Tanh(reals, a); });
  }
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
