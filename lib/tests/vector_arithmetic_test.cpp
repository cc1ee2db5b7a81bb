#include "lib/ensemble/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/tests/vector_arithmetic_test.cpp"
#include <gtest/gtest.h>
#include <hwy/foreach_target.h>

#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

#include "lib/ensemble/vector/arithmetic-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

using Limits = std::numeric_limits<double>;
using Reference = std::function<long double(long double, long double)>;

/// Both sides of every edge of a range, and then every order of magnitude, with each sign.
Vector awkward_arguments(int per_octave) {
  Vector edges{0,
               Limits::denorm_min(),
               Limits::min(),
               0.5,
               0.999,
               1,
               2,
               3,
               20,
               699,
               700,
               706,
               709.78,
               710.4,
               745.1,
               746,
               1e5,
               0x1p53,
               1e300,
               Limits::max(),
               HUGE_VAL};
  for (const double turns : {0.5, 1.0, 1.5, 2.0, 100.5, 31'000.0}) edges.push_back(turns * std::numbers::pi);
  Vector arguments{std::nan("")};
  for (const double edge : edges) {
    for (const double x : {std::nextafter(edge, 0), edge, std::nextafter(edge, HUGE_VAL)})
      arguments.insert(arguments.end(), {x, -x});
  }
  for (int k = -1074 * per_octave; k < 1024 * per_octave; k += std::abs(k) < 20 * per_octave ? 1 : 37) {
    const double x = std::exp2((k + 0.3) / per_octave);
    arguments.insert(arguments.end(), {x, -x});
  }
  return arguments;
}

/// The reference is the C library in extended precision. Highway's functions and ours err by at most 4 roundings,
/// and 8 leaves as much for what is built on them. exp(b log a) multiplies that by the size of its argument.
void expect_as_the_c_library(Operation operation, const Vector& a, const Vector& b, const Reference& reference) {
  const Rows<double> rows(2);
  for (std::size_t first = 0; first < a.size(); first += Block::capacity) {
    const std::size_t count = std::min(Block::capacity, a.size() - first);
    std::copy_n(&a[first], count, rows[0]);
    std::copy_n(&b[first], count, rows[1]);
    compute_rows(operation, {rows[0], rows[1], rows[0], Block::capacity});
    for (std::size_t n = first; n < first + count; ++n) {
      const auto expected = static_cast<double>(reference(a[n], b[n]));
      const double found = rows[0][n - first];
      const bool exact = found == expected || (std::isnan(found) && std::isnan(expected));
      const double growth = operation == Operation::power ? 1 + std::abs(std::log(std::abs(expected))) : 1;
      const double allowed = 8 * Limits::epsilon() * growth * std::abs(expected) + Limits::denorm_min();
      ASSERT_TRUE(exact || (std::isfinite(expected) && std::abs(found - expected) <= allowed))
          << signature(operation).name << " of " << a[n] << " and " << b[n] << " is " << expected << ", not " << found
          << ": off by " << found / expected - 1;
    }
  }
}

void check_functions() {
  const Vector x = awkward_arguments(50);
  const auto check = [&](Operation operation, long double (*function)(long double)) {
    expect_as_the_c_library(operation, x, x, [=](long double a, long double /*b*/) { return function(a); });
  };
  check(Operation::abs, fabsl);
  check(Operation::sqrt, sqrtl);
  check(Operation::exp, expl);
  check(Operation::log, logl);
  check(Operation::log1p, log1pl);
  check(Operation::sin, sinl);
  check(Operation::cos, cosl);
  check(Operation::atan, atanl);
  check(Operation::sinh, sinhl);
  check(Operation::cosh, coshl);
  check(Operation::tanh, tanhl);
}

void check_pairs() {
  const Vector x = awkward_arguments(1);
  Vector a;
  Vector b;
  for (const double left : x) {
    a.insert(a.end(), x.size(), left);
    b.insert(b.end(), x.begin(), x.end());
  }
  const auto unless_nan = [](const Reference& function) {
    return [=](long double p, long double q) { return std::isnan(p) || std::isnan(q) ? nanl("") : function(p, q); };
  };
  expect_as_the_c_library(Operation::power, a, b, powl);
  expect_as_the_c_library(Operation::divide, a, b, std::divides());
  expect_as_the_c_library(Operation::maximum, a, b, unless_nan(fmaxl));
  expect_as_the_c_library(Operation::greater, a, b, unless_nan(std::greater()));
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shmc::detail {

HWY_EXPORT(check_functions);
HWY_EXPORT(check_pairs);

TEST(VectorArithmetic, IsTheCLibrarysAtEveryEdge) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(path_name(target));
    for_target(HWY_DISPATCH_TABLE(check_functions), target)();
    for_target(HWY_DISPATCH_TABLE(check_pairs), target)();
  }
}

}  // namespace shmc::detail
#endif
