#include <algorithm>
#include <cstdio>

#include "shmc/verify/checks.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

// On correct code each comparison's p-value should be uniform, and a verdict's no smaller than uniform. This study runs
// only on request, so it has a false-alarm rate of its own. docs/checks.md gives the command.

namespace shmc::verify {
namespace {

constexpr std::size_t seeds = 1000;
constexpr double study_level = 1e-4;  // for each check

double distance_from_uniform(Vector values) {
  std::ranges::sort(values);
  double distance = 0;
  for (std::size_t i = 0; i < seeds; ++i) {
    distance = std::max(distance, std::abs(values[i] - (static_cast<double>(i) + 0.5) / seeds) + 0.5 / seeds);
  }
  return distance;
}

void expect_calibrated(std::uint64_t samples, const std::function<Verdict(const Budget&)>& check) {
  std::vector<Vector> p_values;
  std::uint64_t alarms = 0;
  Verdict verdict;
  for (std::size_t n = 0; n < seeds; ++n) {
    verdict = check({test::seed() + n, 0.05, samples});
    alarms += verdict.failed() ? 1 : 0;
    if (n == 0) p_values.resize(verdict.p_values.size());
    ASSERT_EQ(verdict.p_values.size(), p_values.size()) << verdict.name;
    for (std::size_t i = 0; i < p_values.size(); ++i) p_values[i].push_back(verdict.p_values[i]);
  }
  ASSERT_FALSE(p_values.empty()) << verdict.name;
  double largest = 0;
  for (const Vector& values : p_values) largest = std::max(largest, distance_from_uniform(values));
  // The Dvoretzky-Kiefer-Wolfowitz inequality, at half the study's level over all the comparisons.
  const double limit = std::sqrt(std::log(4 * static_cast<double>(p_values.size()) / study_level) / (2 * seeds));
  std::printf("| `%s` | %zu | %.3f | %.3f | %.1f%% |\n", verdict.name.c_str(), p_values.size(), largest, limit,
              100.0 * static_cast<double>(alarms) / seeds);
  EXPECT_LT(largest, limit) << verdict.name;
  EXPECT_GT(binomial_tail(seeds, 0.05, alarms), study_level / 2) << verdict.name;
}

TEST(Calibration, DISABLED_PValuesAreUniformOverAThousandSeeds) {
  const Sampler sampler = library_sampler();
  const Model model = test::lopsided_model(2, 3);
  const Scheme scheme("SEBES");
  expect_calibrated(
      8000, [&](const Budget& budget) { return check_flight_moments(sampler, test::lopsided_model(1, 1), budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_flight_invariance(sampler, model, budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_flight_coefficients(sampler, model, budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_switching(sampler, model, budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_langevin_step(sampler, model, budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_scheme_endings(sampler, model, scheme, budget); });
  expect_calibrated(2000, [&](const Budget& budget) { return check_scheme_law({&sampler, 1}, model, scheme, budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_minorization_event(sampler, model, budget); });
  expect_calibrated(100000, [&](const Budget& budget) { return check_normals(langevin_noise(sampler), budget); });
  expect_calibrated(4000, [&](const Budget& budget) { return check_independence(langevin_noise(sampler), budget); });
}

}  // namespace
}  // namespace shmc::verify
