// The reference values were computed independently of this project, by other implementations of the same methods.
// With SHMC_EXHAUSTIVE set, every one is checked, and the error estimate on more models. That takes some minutes.

#include "shmc/verify/solver.hpp"

#include <array>
#include <iostream>

#include "shmc/scheme/scheme.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/spectral/analysis.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify::spectral {
namespace {

using namespace test::solvable;
using Kind = Statistic::Kind;

bool exhaustive() { return std::getenv("SHMC_EXHAUSTIVE") != nullptr; }

/// The last row, or all of them.
template <class Row, std::size_t N>
std::span<const Row> chosen(const std::array<Row, N>& rows) {
  return std::span<const Row>(rows).last(exhaustive() ? N : 1);
}

Estimate bias(const Problem& problem, const Settings& settings, const Statistic& statistic = {}) {
  return stationary_biases(problem, {statistic}, settings).estimates[0];
}

std::vector<Statistic> every_kind(const Model& model) {
  Vector normal(model.mixture.dimension(), 0.5);
  normal[0] = -1;
  return {{}, {Kind::coordinate}, {Kind::coordinate_square}, {Kind::regime_mass}, {Kind::half_space, 0, normal, 0.3}};
}

/// The bias of |x|² on the paper's example, good to about 1e-6.
struct PaperRow {
  double h, sebes_at_200, sebes, langevin_at_200, langevin;
};
constexpr std::array<PaperRow, 6> paper_rows{{{0.90, -0.230325, -0.232618, 0.596147, 0.596321},
                                              {0.81, -0.187121, -0.189120, 0.508904, 0.508912},
                                              {0.72, -0.148173, -0.149854, 0.431347, 0.431137},
                                              {0.64, -0.117174, -0.118627, 0.369001, 0.368561},
                                              {0.60, -0.102980, -0.104346, 0.339803, 0.339236},
                                              {0.57, -0.092901, -0.094223, 0.318684, 0.318010}}};

TEST(Reference, TableOne) {
  const Settings settings{1e-5};
  const auto at_200 = [&](const Problem& problem) {
    return means_after(problem, step_count(200, problem.h), {{}}, settings).estimates[0].value - paper_target;
  };
  for (const PaperRow& row : chosen(paper_rows)) {
    SCOPED_TRACE(row.h);
    EXPECT_NEAR(at_200({paper(), Scheme("SEBES"), row.h}), row.sebes_at_200, 1e-5);
    EXPECT_NEAR(bias({paper(), Scheme("SEBES"), row.h}, settings).value, row.sebes, 1e-5);
    EXPECT_NEAR(at_200({paper(), Scheme("langevin"), row.h}), row.langevin_at_200, 1e-5);
    EXPECT_NEAR(bias({paper(), Scheme("langevin"), row.h}, settings).value, row.langevin, 1e-5);
  }
}

/// The h² coefficients, good to about 2e-6, and the bias at h = 0.4, good to 1e-8.
struct SchemeRow {
  const char* scheme;
  double on_paper, on_line, bias_on_line;
};
constexpr std::array<SchemeRow, 6> scheme_rows{{{"SEBES", -0.291217, -0.097465, -0.01531136},
                                                {"SBEBS", 0.182651, 0.063122, 0.01032245},
                                                {"BESEB", 0.208783, 0.152535, 0.02546904},
                                                {"EBSBE", -0.317349, -0.186878, -0.03017145},
                                                {"ESBSE", -0.263410, -0.040659, -0.00649025},
                                                {"BSESB", 0.236590, 0.209341, 0.03460310}}};

TEST(Reference, BothMethodsOnTheLine) {
  for (const SchemeRow& row : exhaustive() ? scheme_rows : std::span(scheme_rows).last(2)) {
    const Problem problem{line(), Scheme(row.scheme), 0.4};
    const double hermite = bias(problem, {.tolerance = 1e-6, .method = Method::hermite}).value;
    const double fourier = bias(problem, {.tolerance = 1e-6, .method = Method::fourier}).value;
    EXPECT_NEAR(hermite, row.bias_on_line, 1e-6) << row.scheme;
    EXPECT_NEAR(fourier, row.bias_on_line, 1e-6) << row.scheme;
    EXPECT_NEAR(hermite, fourier, 1e-6) << row.scheme;
  }
}

TEST(Reference, Coefficients) {
  const auto expect = [](const Model& model, const char* scheme, double coefficient) {
    std::vector<Point> formula;
    std::vector<Point> scaled;
    for (const double h : {0.2, 0.1, 0.05}) {
      const ErrorFormula found = error_formula({model, Scheme(scheme), h}, {}, {1e-5});
      formula.push_back({h, found.commutators.value});
      scaled.push_back({h, found.scaled_bias.value});
    }
    EXPECT_NEAR(limit_in_h_squared(formula).value, coefficient, 1e-5) << scheme;
    EXPECT_NEAR(limit_in_h_squared(scaled).value, coefficient, 1e-5) << scheme;
  };
  for (const SchemeRow& row : chosen(scheme_rows)) {
    expect(line(), row.scheme, row.on_line);
    if (exhaustive()) expect(paper(), row.scheme, row.on_paper);
  }
}

TEST(Reference, RemainderAndTotalVariationOnTheLine) {
  const auto scaled_distance = [](double h) {
    return distances(staged({line(), Scheme("SEBES"), h}), {1e-6 * h * h, 5e-4}).total_variation.value / (h * h);
  };
  EXPECT_NEAR(scaled_distance(0.4), 0.0803, 5e-5);
  EXPECT_NEAR(scaled_distance(0.05), 0.0784, 5e-5);
  // bias / h² = C + D h², where the reference C and bias at h = 0.4 give D = 0.01106.
  const auto scaled_bias = [](double h) { return bias({line(), Scheme("SEBES"), h}, {3e-6 * h * h}).value / (h * h); };
  EXPECT_NEAR((scaled_bias(0.4) - scaled_bias(0.1)) / 0.15, 0.01106, 5e-5);
}

TEST(Reference, DecayRates) {
  const Settings settings{3e-5};
  EXPECT_NEAR(decay_rate({paper(), Scheme("SEBES"), 0.9}, settings).value, 0.0238, 5e-5);
  if (!exhaustive()) return;
  EXPECT_NEAR(decay_rate({paper(), Scheme("SEBES"), 0.57}, settings).value, 0.0257, 5e-5);
  EXPECT_NEAR(decay_rate({paper(), Scheme("SEBES"), 0.1}, settings).value, 0.0269, 5e-5);
  Model gibbs = paper();
  gibbs.rates.family = RateFamily::gibbs;
  EXPECT_NEAR(decay_rate({gibbs, Scheme("SEBES"), 0.1}, {3e-4}).value, 0.073, 5e-4);
}

// Euler's chain on a Gaussian is an autoregression with the factor a = 1 - h/(2σ²) and noise of variance h.
TEST(ClosedForm, LangevinOnAGaussian) {
  const double h = 0.3;
  const double a = 1 - h / 4;
  Model model = single(2);
  model.start.position = {3};
  const Problem problem{model, Scheme("langevin"), h};
  const std::vector<Statistic> statistics{{Kind::coordinate}, {Kind::coordinate_square}, {Kind::half_space, 0, {2}, 3}};
  for (const std::uint64_t steps : {1UL, 7UL, 1'000'000'000UL}) {
    const double memory = std::pow(a, steps);
    const double mean = 0.5 + 2.5 * memory;
    const double variance = h * (1 - memory * memory) / (1 - a * a);
    const auto found = means_after(problem, steps, statistics).estimates;
    EXPECT_NEAR(found[0].value, mean, 1e-6) << steps;
    EXPECT_NEAR(found[1].value, mean * mean + variance, 1e-6) << steps;
    EXPECT_NEAR(found[2].value, std::erfc((1.5 - mean) / std::sqrt(2 * variance)) / 2, 1e-6) << steps;
  }
  EXPECT_EQ(means_after(problem, 0, statistics).estimates[1].value, 9);
  EXPECT_NEAR(decay_rate(problem, {}).value, -std::log(a) / h, 1e-6);
}

// As h → 0, x has the friction g = λ(1 - cos φ) in the mean, so the asymptotic variance of x is 2gσ⁴.
TEST(ClosedForm, OscillatorAtSmallSteps) {
  Model model = single(2);
  model.refreshment = {1, std::numbers::pi / 2};
  const Problem problem{model, Scheme("BEB"), 0.01};
  EXPECT_NEAR(efficiency(problem, {Kind::coordinate}, {1e-5}).variance.value, 8, 1e-3);  // O(h²) apart
}

// Given the refreshment times the coordinates are independent, so each principal axis has the bias of a line.
TEST(ClosedForm, ThreeDimensionsAddUp) {
  const Model cube{.mixture = {gaussian_component(1, {0, 0, 0}, {{1.5, 0.5, 0}, {0.5, 1.5, 0}, {0, 0, 0.7}})},
                   .refreshment = single().refreshment};
  double sum = 0;
  for (const double variance : {2.0, 1.0, 0.7}) sum += bias({single(variance), Scheme("EBE"), 0.5}, {1e-8}).value;
  EXPECT_NEAR(bias({cube, Scheme("EBE"), 0.5}, {1e-8}).value, sum, 1e-7);
}

TEST(Methods, AgreeOnEveryObservableAndOnUnbalancedRates) {
  Model model{.mixture = {gaussian_component(0.6, {0}, {{1}}), gaussian_component(0.4, {1}, {{0.7}})},
              .refreshment = {2, 1.2}};
  for (const bool custom : {false, true}) {
    if (custom)
      model.rates.custom = [](auto, auto logs, std::size_t from, std::size_t to) {
        return std::exp(logs[to]) * (from == 0 ? 1.3 : 1);
      };
    const auto by = [&](Method method) {
      return stationary_means({model, Scheme("ESBSE"), 0.5}, every_kind(model), {.tolerance = 1e-6, .method = method})
          .estimates;
    };
    const auto hermite = by(Method::hermite);
    const auto fourier = by(Method::fourier);
    for (std::size_t k = 0; k < hermite.size(); ++k) EXPECT_NEAR(hermite[k].value, fourier[k].value, 1e-6) << k;
  }
}

// Exact flows compose, so cutting letters into unequal parts changes nothing.
TEST(Methods, TakeEachStagesOwnFraction) {
  using enum Substep;
  const StagedProblem whole = staged({line(), Scheme("SEBES"), 0.5});
  StagedProblem cut = whole;
  cut.stages = {{switching, 0.1}, {switching, 0.4}, {flight, 0.2}, {flight, 0.3},
                {kick, 0.25},     {kick, 0.75},     {flight, 0.5}, {switching, 0.5}};
  for (const Method method : {Method::hermite, Method::fourier}) {
    const Settings settings{.tolerance = 1e-3, .method = method};
    const Estimate expected = distances(whole, settings).total_variation;
    const Estimate found = distances(cut, settings).total_variation;
    EXPECT_NEAR(found.value, expected.value, solver_safety * (found.error + expected.error));
    EXPECT_LT(found.error + expected.error, 0.1 * expected.value);
  }
}

Model random_model(Random& random, std::size_t dimension, bool ripple) {
  const auto between = [&](double low, double high) { return low + (high - low) * random.uniform(); };
  std::vector<Component> components(dimension == 1 && random.uniform() < 0.5 ? 3 : 2);
  for (Component& component : components) {
    Vector mean(dimension);
    Matrix covariance(dimension, dimension);
    for (std::size_t k = 0; k < dimension; ++k) {
      mean[k] = between(-1.5, 1.5);
      covariance(k, k) = between(0.6, 1.8);
    }
    if (dimension == 2) covariance(0, 1) = covariance(1, 0) = between(-0.2, 0.2);
    component = gaussian_component(between(0.3, 1), mean, covariance);
    if (ripple) {
      component.potential = std::make_shared<PerturbedGaussian>(Gaussian(mean, covariance),
                                                                Perturbation{between(0, 0.3), between(1, 2), 0});
    }
  }
  return {.mixture = Mixture(components),
          .rates = {static_cast<RateFamily>(between(0, 4)), between(0.4, 1)},
          .refreshment = {between(0.8, 2.5), between(0.7, 1.5)}};
}

// The models are a fixed set: this tests an estimate that has no false-alarm rate, and nothing here is sampled.
TEST(ErrorEstimate, IsNeverThreeTimesTooSmall) {
  const std::array schemes{"SEBES", "SBEBS", "BESEB", "langevin", "BSESB", "ESBSE", "EBSBE"};
  double worst = 0;
  for (std::size_t n = 0; n < (exhaustive() ? 70 : 7); ++n) {
    Random random({1, n});
    const Model model = random_model(random, n % 3 == 2 ? 2 : 1, n % 6 == 1);
    const Problem problem{model, Scheme(schemes.at(n % schemes.size())), 0.25 + 0.2 * random.uniform()};
    const auto solve = [&](double tolerance) {
      const Settings settings{.tolerance = tolerance, .work = 1.5e9};
      return n % 4 == 0 ? means_after(problem, 40, every_kind(model), settings)
                        : stationary_means(problem, every_kind(model), settings);
    };
    const Solution coarse = solve(1e-3);
    const Solution fine = solve(1e-6);
    for (std::size_t k = 0; k < coarse.estimates.size(); ++k) {
      const double ratio = std::abs(coarse.estimates[k].value - fine.estimates[k].value) / coarse.estimates[k].error;
      EXPECT_LE(ratio, solver_safety) << "model " << n << ", statistic " << k << ": " << coarse.method << " against "
                                      << fine.method;
      worst = std::max(worst, ratio);
    }
    if (exhaustive())
      std::cout << n << ": " << coarse.method << " against " << fine.method << "; so far " << worst << "\n";
  }
}

void expect_refusal(const Problem& problem, const std::string& cause, const Settings& settings = {}) {
  try {
    bias(problem, settings);
    ADD_FAILURE() << "no refusal for: " << cause;
  } catch (const InputError& refusal) {
    EXPECT_NE(std::string(refusal.what()).find(cause), std::string::npos) << refusal.what();
  }
}

TEST(Refusals, NameTheirCause) {
  expect_refusal({paper(), Scheme("SEBES"), 1.5}, "stability limit");
  expect_refusal({paper(), Scheme("EBE"), 0.5}, "with several regimes, S");
  expect_refusal({paper(), Scheme("SEBES"), 0}, "positive");
  expect_refusal({paper(), Scheme("SEBES"), 0.5}, "at least 0", {.relative = -1});
  expect_refusal({paper(), Scheme("SEBES"), 0.5}, "more arithmetic", {.work = 1e6});
  expect_refusal({paper(), Scheme("SEBES"), 0.5}, "one dimension", {.method = Method::fourier});
  expect_refusal({line(RateFamily::metropolis), Scheme("langevin"), 0.9}, "exceeds 1/h");
  expect_refusal({{.mixture = single().mixture, .refreshment = {0, 1}}, Scheme("EBE"), 0.5}, "without refreshment");

  const Matrix identity{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  expect_refusal({{{gaussian_component(1, Vector(4), identity)}}, Scheme("EBE"), 0.5}, "at most 3 dimensions");
  const Mixture apart{gaussian_component(1, {-40}, {{1}}), gaussian_component(1, {40}, {{1}})};
  expect_refusal({{apart}, Scheme("SEBES"), 0.5}, "too little mass");
  EXPECT_THROW(bias({paper(), Scheme("SEBES"), 0.5}, {}, {Kind::coordinate, 2}), InputError);
}

}  // namespace
}  // namespace shmc::verify::spectral
