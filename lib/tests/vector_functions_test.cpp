#include "lib/ensemble/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/tests/vector_functions_test.cpp"
#include <gtest/gtest.h>
#include <hwy/foreach_target.h>

#include <cmath>
#include <limits>

#include "lib/ensemble/vector/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

// The reference is the C library in extended precision. Horner's rule on these series, the reduction and the series'
// own error come to less than four roundings.
constexpr double few_roundings = 4 * std::numeric_limits<double>::epsilon();

void expect_close(Real value, long double expected, double argument) {
  EXPECT_LE(std::abs(hn::GetLane(value) - expected), few_roundings * std::abs(expected)) << "at " << argument;
}

void check_elementary() {
  constexpr int points = 4001;
  for (int i = 0; i <= points; ++i) {
    const double u = (i + 0.5) / (points + 1);
    const double x = -699 + 1399 * u;
    const double theta = (u - 0.5) * std::numbers::pi / 2;
    const long double exp = std::exp(static_cast<long double>(x));
    expect_close(exp_or_zero(all(x)), exp, x);
    EXPECT_GE(hn::GetLane(exp_chord(all(x))), exp) << x;
    EXPECT_LE(hn::GetLane(exp_chord(all(x))) * chord_squeeze, exp) << x;
    for (const double y : {u, std::exp2(-53 * u), 1 - std::exp2(-53 * u)}) {
      expect_close(minus_log(reduce(all(y))), -std::log(static_cast<long double>(y)), y);
    }
    expect_close(cos_sin(all(theta)).cos, std::cos(static_cast<long double>(theta)), theta);
    expect_close(cos_sin(all(theta)).sin, std::sin(static_cast<long double>(theta)), theta);
  }
  for (int k = -1000; k <= 1000; ++k) {  // where the chord touches the curve
    EXPECT_GE(hn::GetLane(exp_chord(all(k * std::numbers::ln2))), std::exp(k * std::numbers::ln2)) << k;
  }
  for (const double x : {-701.0, -1e300, -std::numeric_limits<double>::infinity(), std::nan("")}) {
    EXPECT_EQ(hn::GetLane(exp_or_zero(all(x))), 0);
    EXPECT_EQ(hn::GetLane(exp_chord(all(x))), 0);
  }
}

// `Random` calls Random123 itself.
void check_philox() {
  const Stream stream{0xFEDCBA9876543210, 0x0123456789ABCDEF, 0xBEEF};
  Random reference(stream);
  VectorRandom random(stream);
  const Rows<double> uniforms;
  for (int batch = 0; batch < 3; ++batch) {
    random.fill(Law::uniform, uniforms[0]);
    for (std::size_t n = 0; n < VectorPhilox::batch; ++n) {
      ASSERT_EQ(uniforms[0][n], reference.uniform());
      ASSERT_EQ(uniforms[0][VectorPhilox::batch + n], reference.uniform());
    }
  }
}

void check_pool() {
  const Rows<double> expected(2);
  VectorRandom reference({});
  reference.fill(Law::exponential, expected[0]);
  Pool pool({}, Law::normal, 1, expected[1], 3);
  EXPECT_TRUE(std::equal(expected[0], expected[0] + Block::capacity, expected[1]));
  Pool::Cursor cursor(pool);
  for (std::size_t taken = 0, call = 0; taken < 3 * Block::capacity; ++call) {
    const std::size_t count = call % (lanes + 1);
    const double* columns = cursor.take(count);
    for (std::size_t i = 0; i < count; ++i, ++taken) {
      if (taken % Block::capacity == 0) {
        reference.fill(Law::exponential, expected[0]);
        reference.fill(Law::normal, expected[1], 3);
      }
      ASSERT_EQ(columns[i], expected[0][taken % Block::capacity]);
      ASSERT_EQ(columns[stride + i], expected[1][taken % Block::capacity]);
    }
  }
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shmc::detail {

HWY_EXPORT(check_elementary);
HWY_EXPORT(check_philox);
HWY_EXPORT(check_pool);

template <class Table>
void on_each_target(const Table& table) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(path_name(target));
    for_target(table, target)();
  }
}

TEST(VectorFunctions, MatchTheCLibrary) { on_each_target(HWY_DISPATCH_TABLE(check_elementary)); }
TEST(VectorFunctions, PhiloxIsRandom123s) { on_each_target(HWY_DISPATCH_TABLE(check_philox)); }
TEST(VectorFunctions, PoolHandsOutEachVariateOnceInOrder) { on_each_target(HWY_DISPATCH_TABLE(check_pool)); }

// The vector of all ones in Random123's kat_vectors for philox4x32 10.
TEST(Philox, GivesThePublishedAnswer) {
  const auto ones = ~std::uint64_t{0};
  EXPECT_EQ(philox(ones, ones, ones), (std::array<std::uint64_t, 2>{0x41C83B0E408F276D, 0x6D5451FDA20BC7C6}));
}

}  // namespace shmc::detail
#endif
