// The exact target of potentials that no box resolves, against closed forms.

#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "shmc/verify/target.hpp"
#include "verify/tests/support/formulas.hpp"

namespace shmc::test::formulas {
namespace {

using std::numbers::pi;
using verify::exact_log_normaliser;
using verify::exact_mean;
using verify::exact_target;
using verify::Target;
using verify::spectral::Statistic;

/// Ten times what the quadrature aims at, by dimension.
double accuracy(std::size_t d) { return d < 3 ? 1e-9 : 1e-7; }

void expect_moments(const Component& law, const Vector& means, const Vector& variances) {
  const std::optional<Target> target = exact_target({law});
  ASSERT_TRUE(target) << "variance " << variances[0];
  for (std::size_t k = 0; k < means.size(); ++k) {
    EXPECT_NEAR(target->means[0][k], means[k], accuracy(means.size()) * std::sqrt(variances[k]));
    EXPECT_NEAR(target->covariances[0](k, k), variances[k], accuracy(means.size()) * variances[k]);
  }
}

double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

Mixture standard_normal(std::size_t d) {
  Matrix identity(d, d);
  for (std::size_t k = 0; k < d; ++k) identity(k, k) = 1;
  return {gaussian_component(1, Vector(d), identity)};
}

// The values were computed independently of this project, to the digits shown.
TEST(Quadrature, OfTheTemperedWell) {
  const Target target = exact_target(tempered_well()).value();
  EXPECT_NEAR(target.squared_norm(), 0.8634839427, 1e-10);
  EXPECT_NEAR(target.masses[0], 0.24218953, 1e-8);
  EXPECT_NEAR(target.masses[1], 0.32651147, 1e-8);
}

TEST(Quadrature, OnALine) {
  for (const double freedom : {2.5, 3.0, 7.0}) {
    expect_moments(component(student(freedom, square(x() - 2))), {2}, {freedom / (freedom - 2)});
  }
  expect_moments(component(2 * log(cosh(x() / 2))), {0}, {pi * pi / 3});
  expect_moments(component(pow(x(), 6)), {0}, {std::tgamma(0.5) / std::tgamma(1.0 / 6)});
  expect_moments(component(abs(x() - 0.3), {5}), {0.3}, {2});
  expect_moments(component(sqrt(abs(x())), {1}), {0}, {120});
  expect_moments(component(x() + exp(0 - x())), {std::numbers::egamma}, {pi * pi / 6});
  expect_moments(component(square((x() - 1000) / 0.01) / 2), {1000}, {1e-4});
  expect_moments(component(student(5, square(x() / 1e8))), {0}, {5e16 / 3});
  // A narrow well on a wide one, with half of the mass.
  expect_moments(component(0 - log(exp(square(x() / 100) / -2) / 100 + exp(square((x() - 50) / 0.1) / -2) / 0.1)), {25},
                 {625 + (1e4 + 0.01) / 2});
}

TEST(Quadrature, InAPlane) {
  expect_moments(component(square(x(1)) / 2 + 50 * square(x(2) - square(x(1))), {0, 0}), {0, 1}, {1, 2.01});
  expect_moments(component(square(x(2)) / 2 + 50 * square(x(1) - square(x(2))), {0, 0}), {1, 0}, {2.01, 1});
  const auto funnel = [](const FormulaTerm& v, const FormulaTerm& y) {
    return square(v) / 18 + square(y) / exp(v) / 2 + v / 2;
  };
  expect_moments(component(funnel(x(1), x(2)), {0, 0}), {0, 0}, {9, std::exp(4.5)});
  expect_moments(component(funnel(x(2), x(1)), {0, 0}), {0, 0}, {std::exp(4.5), 9});
  expect_moments(component(student(3, square(x(1) - 300) + square(x(2) / 0.01), 2), {299, 0}), {300, 0}, {3, 3e-4});
  expect_moments(component(abs(x(1) - x(2)) + abs(x(1) + x(2)), {1, 0}), {0, 0}, {1, 1});
}

TEST(Quadrature, InSpace) {
  const FormulaTerm squares = square(x(1)) + square(x(2) - x(1)) + square(x(3) / 10);
  expect_moments(component(student(5, squares, 3), {0, 0, 0}), {0, 0, 0}, {5.0 / 3, 10.0 / 3, 500.0 / 3});
  const FormulaTerm funnel = square(x(1)) / 18 + (square(x(2)) + square(x(3))) * exp(0 - x(1)) / 2 + x(1);
  expect_moments(component(funnel, {0, 0, 0}), {0, 0, 0}, {9, std::exp(4.5), std::exp(4.5)});
}

TEST(Quadrature, GivesTheMassesOfLawsWithoutMoments) {
  const Mixture cauchy{component(student(1, square(x()))), gaussian_component(1, {0}, {{1}})};
  EXPECT_NEAR(exact_log_normaliser(cauchy.potential(0)).value(), std::log(pi), accuracy(1));
  const double mass = pi / (pi + std::sqrt(2 * pi));
  EXPECT_NEAR(verify::exact_masses(cauchy).value()[0], mass, accuracy(1));
  EXPECT_NEAR(exact_mean(cauchy, {Statistic::Kind::regime_mass}).value(), mass, accuracy(1));
  EXPECT_NEAR(exact_mean(cauchy, {Statistic::Kind::half_space, 0, {1}, 1}).value(),
              mass / 4 + (1 - mass) * normal_tail(1), accuracy(1));
  EXPECT_FALSE(exact_target(cauchy));
  EXPECT_FALSE(exact_mean(cauchy, {Statistic::Kind::coordinate}));
  EXPECT_NEAR(exact_mean({component(student(2, square(x() - 1)))}, {Statistic::Kind::coordinate}).value(), 1,
              accuracy(1));
}

TEST(Quadrature, GivesNoNumberWhereThereIsNone) {
  for (const FormulaTerm& energy : {x(), log1p(square(x())) / 2, log1p(pow(x(), 8)) / 8, cos(x()), FormulaTerm(1),
                                    square(x()) / 2 - 1e-6 * pow(x(), 3), square(x()) / (2 + square(x() / 20))}) {
    EXPECT_FALSE(exact_log_normaliser(*component(energy).potential));
  }
  for (const FormulaTerm& energy : {square(x(1)), square(x(1) - x(2)), square(x(1) * x(2)), square(x(2))}) {
    EXPECT_FALSE(exact_log_normaliser(*component(energy, {0, 0}).potential));
  }
  EXPECT_FALSE(exact_target({component(student(2, square(x())))}));
  EXPECT_FALSE(exact_target({component(student(2, square(x(1)) + square(x(2)), 2), {0, 0})}));
  EXPECT_FALSE(exact_mean({component(student(30, square(x())))}, observable(pow(x(), 30))));
  for (const FormulaTerm& phi : {1 / x(), 1 / square(x() - 0.3), exp(square(x()) / 2), exp(square(x()))}) {
    EXPECT_FALSE(exact_mean(standard_normal(1), observable(phi)));
  }
}

TEST(Quadrature, ReportsAValueThatIsUndefinedInTheBulk) {
  EXPECT_THROW(exact_target({component(x() - 2 * log(x()), {2})}), UndefinedValue);
  EXPECT_THROW(exact_mean(standard_normal(1), observable(log(x()))), UndefinedValue);
}

TEST(Quadrature, OfAFormulaOnALine) {
  const auto mean = [](const FormulaTerm& phi) { return exact_mean(standard_normal(1), observable(phi)).value(); };
  EXPECT_NEAR(mean(pow(x(), 4)), 3, 3 * accuracy(1));
  EXPECT_NEAR(mean(exp(5 * x())) / std::exp(12.5), 1, accuracy(1));
  EXPECT_NEAR(mean(square(x()) > 1), 2 * normal_tail(1), accuracy(1));
  EXPECT_NEAR(mean(1e-6 > abs(x() - 0.3)) / (normal_tail(0.3 - 1e-6) - normal_tail(0.3 + 1e-6)), 1, 1e-6);
  EXPECT_NEAR(mean(log(abs(x()))), -(std::numbers::egamma + std::log(2)) / 2, accuracy(1));
  EXPECT_NEAR(exact_mean(tempered_well(), observable(in_regime(2))).value(), 0.32651147, 1e-8);
}

TEST(Quadrature, OfAFormulaWithEdgesInMoreDimensions) {
  const FormulaTerm disc = square(x(1)) + square(x(2));
  EXPECT_NEAR(exact_mean(standard_normal(2), observable(disc > 1.7, 2)).value(), std::exp(-0.85), accuracy(2));
  EXPECT_NEAR(exact_mean(standard_normal(2), observable((x(1) > 0.2) * (x(2) > -1), 2)).value(),
              normal_tail(0.2) * normal_tail(-1), accuracy(2));
  // A disc of radius r about a point at distance 1 has the mass r² exp(-1/2) (1 - r²/8) / 2, to order r⁴.
  const Statistic speck = observable(1e-6 > square(x(1) - 0.6) + square(x(2) - 0.8), 2);
  EXPECT_NEAR(exact_mean(standard_normal(2), speck).value() / (5e-7 * std::exp(-0.5)), 1, 1e-6);
  EXPECT_NEAR(exact_mean(standard_normal(3), observable(disc + square(x(3)) > 1, 3)).value(),
              2 * normal_tail(1) + std::sqrt(2 / pi / std::numbers::e), accuracy(3));
}

TEST(Quadrature, OfAFormulaIsTheSameInAFrame) {
  const Frame frame({{{-1}, {{0.4}}}, {{0.5}, {{2}}}, {{0}, {{1}}}});
  Statistic statistic = observable((square(x()) > 1) + x() * in_regime(2));
  const double original = exact_mean(tempered_well(), statistic).value();
  statistic.frame = frame;
  EXPECT_NEAR(exact_mean(frame.transform(tempered_well()), statistic).value(), original, accuracy(1));
}

}  // namespace
}  // namespace shmc::test::formulas
