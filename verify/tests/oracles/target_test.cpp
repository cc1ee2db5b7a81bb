#include "shmc/verify/target.hpp"

#include <array>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>

#include <gtest/gtest.h>

#include "verify/numerics/dense.hpp"
#include "verify/oracle/statistic.hpp"
#include "verify/tests/support/models.hpp"
#include "verify/tests/support/wells.hpp"

namespace shmc::verify {
namespace {

using spectral::Statistic;
using Kind = Statistic::Kind;

Statistic half_space(Vector normal, double offset) { return {Kind::half_space, 0, std::move(normal), offset}; }

// Section 6 has masses 7/12 and 5/12, since both determinants are 0.99, so E|x|² = (7 · 4.5 + 5 · 7) / 12.
TEST(Target, OfThePapersExample) {
  const Target target = exact_target(test::section_6_model().mixture).value();
  EXPECT_NEAR(target.masses[0], 7.0 / 12, 1e-15);
  EXPECT_NEAR(target.squared_norm(), 133.0 / 24, 1e-14);
  EXPECT_NEAR(target.mean()[0], (7.0 - 10) / 12, 1e-15);
}

// E cos(kx) under N(0, 1) is exp(-k²/2), and exp(-a cos y) = I₀(a) + 2 Σ (-1)ⁿ I_n(a) cos(ny).
TEST(Target, ByQuadratureMatchesTheBesselSeries) {
  const Gaussian unit({0}, {{1}});
  const Mixture mixture{{0, std::make_shared<PerturbedGaussian>(unit, Perturbation{0.8, 1.5, 0})},
                        {0, std::make_shared<Gaussian>(unit)}};
  double ratio = boost::math::cyl_bessel_i(0, 0.8);
  for (int n = 1; n < 10; ++n)
    ratio += 2 * std::pow(-1, n) * boost::math::cyl_bessel_i(n, 0.8) * std::exp(-1.125 * n * n);
  EXPECT_NEAR(exact_target(mixture)->masses[0], ratio / (1 + ratio), 1e-10);
  EXPECT_FALSE(exact_target(test::lopsided_model(4, 1, RateFamily::gibbs, {0, 0, 0.1}).mixture));
}

TEST(Target, ByQuadratureMatchesAnObliqueGaussian) {
  const Gaussian oblique({1, -2}, {{2, 0.9}, {0.9, 0.6}});
  const Mixture mixture{{0, std::make_shared<PerturbedGaussian>(oblique, Perturbation{})},
                        {0, std::make_shared<Gaussian>(oblique)}};
  const Target target = exact_target(mixture).value();
  EXPECT_NEAR(target.masses[0], 0.5, 1e-10);
  EXPECT_NEAR(target.means[0][1], -2, 1e-10);
  EXPECT_NEAR(target.covariances[0](0, 1), 0.9, 1e-10);
}

// By the same series, with E x² cos(qx) = σ²(1 - q²σ²) exp(-q²σ²/2) under N(0, σ²). Quadrature is good to 1e-10.
TEST(Target, ByQuadratureFindsTheWellsBeyondARipplesBarriers) {
  for (const auto& [variance, depth, frequency] :
       {std::array{100.0, 20.0, 1.0}, std::array{4.0, 20.0, 3.0}, std::array{4.0, 12.0, 3.0}}) {
    double ratio = boost::math::cyl_bessel_i(0, depth);
    double moment = ratio;
    for (int n = 1; n < 4; ++n) {
      const double spread = std::pow(n * frequency, 2) * variance;
      const double term = 2 * boost::math::cyl_bessel_i(n, depth) * std::exp(-spread / 2);
      ratio += term;
      moment += term * (1 - spread);
    }
    const Target target =
        exact_target({test::rippled_line(variance, -depth, frequency), gaussian_component(1, {0}, {{variance}})})
            .value();
    EXPECT_NEAR(target.covariances[0](0, 0) / variance, moment / ratio, 1e-10);
    EXPECT_NEAR(std::log(target.masses[0] / target.masses[1]), std::log(ratio), 1e-10);
  }
}

// Half of the mass lies about each of two points, so the mean is their midpoint.
TEST(Target, ByQuadratureFindsTheFarWellOfAUsersPotential) {
  for (const double distance : {24.0, -100.0}) {
    EXPECT_NEAR(exact_target({test::two_wells(distance)}).value().mean()[0] / distance, 0.5, 1e-10);
  }
  const auto energy = [](std::span<const double> x) {
    return std::min(x[0] * x[0] + x[1] * x[1], std::pow(x[0] - 25, 2) + std::pow(x[1] + 11, 2)) / 2;
  };
  const Mixture plane{{0, make_potential(2, energy, [](auto, auto) {})}};
  EXPECT_NEAR(exact_target(plane).value().mean()[0] / 25, 0.5, 1e-10);
}

TEST(ExactMean, OfEachKindOnThePapersExample) {
  const Mixture mixture = test::section_6_model().mixture;
  const auto above = [](double z) { return std::erfc(z / std::sqrt(2.0)) / 2; };
  EXPECT_NEAR(*exact_mean(mixture, {}), 133.0 / 24, 1e-14);
  EXPECT_NEAR(*exact_mean(mixture, {Kind::coordinate, 0}), -0.25, 1e-14);
  EXPECT_NEAR(*exact_mean(mixture, {Kind::coordinate_square, 1}), (7 * 1.5 + 5 * 2) / 12, 1e-14);
  EXPECT_NEAR(*exact_mean(mixture, {Kind::regime_mass, 1}), 5.0 / 12, 1e-14);
  EXPECT_NEAR(*exact_mean(mixture, half_space({1, -2}, 0.5)),
              (7 * above(1.5 / std::sqrt(3.6)) + 5 * above(0.5 / std::sqrt(5.4))) / 12, 1e-14);
  for (const Statistic& misfit : {Statistic{Kind::coordinate, 2}, Statistic{Kind::regime_mass, 2}, half_space({1}, 0),
                                  half_space({0, 0}, 0), half_space({1, 0}, NAN)}) {
    EXPECT_THROW(exact_mean(mixture, misfit), InputError);
  }
  EXPECT_THROW(exact_mean(mixture, {}, Target{}), InputError);
}

TEST(ExactMean, OfAHalfSpaceByQuadratureMatchesAnObliqueGaussian) {
  const Gaussian plane({1, -2}, {{2, 0.9}, {0.9, 0.6}});
  const Gaussian space({1, -2, 0}, {{2, 0.5, 0}, {0.5, 0.6, 0.1}, {0, 0.1, 1}});
  for (const auto& [gaussian, half] :
       {std::pair{plane, half_space({1, -3}, 6)}, std::pair{plane, half_space({0, -1}, 3)},
        std::pair{plane, half_space({1, 1}, 1e9)}, std::pair{space, half_space({1, 1, -1}, 0.3)}}) {
    const Mixture by_quadrature{{0, std::make_shared<PerturbedGaussian>(gaussian, Perturbation{})}};
    const Mixture in_closed_form{{0, std::make_shared<Gaussian>(gaussian)}};
    EXPECT_NEAR(exact_mean(by_quadrature, half).value(), exact_mean(in_closed_form, half).value(), 1e-10);
  }
}

TEST(ExactMean, OfAHalfSpaceUnderOtherPotentials) {
  // Under exp(-x⁴), x⁴ is Gamma(1/4), so P(x > 1) = Q(1/4, 1)/2: scipy.special.gammaincc(0.25, 1) / 2.
  const auto quartic = std::make_shared<PerturbedGaussian>(Gaussian({0}, {{1e14}}), Perturbation{0, 0, 1});
  EXPECT_NEAR(exact_mean(Mixture{{0, quartic}}, half_space({1}, 1)).value(), 0.03396056600505444, 1e-10);
  // Half of the mass is in the far well, and half of that beyond its middle.
  EXPECT_NEAR(exact_mean({test::two_wells(24)}, half_space({1}, 24)).value(), 0.25, 1e-10);
}

TEST(Statistic, IsTheSumOfItsRidges) {
  const Vector x{0.3, -1.7, 0.9};
  for (const Statistic& statistic :
       {Statistic{}, Statistic{Kind::coordinate, 1}, Statistic{Kind::coordinate_square, 2},
        Statistic{Kind::regime_mass, 1}, half_space({1, -2, 0}, 3), half_space({1, -2, 0}, 4)}) {
    for (const std::size_t regime : {0U, 1U}) {
      double sum = 0;
      for (const Ridge& ridge : ridges(statistic, x.size(), regime))
        sum += ridge.normal_mean(dot(ridge.direction, x), 0);
      EXPECT_DOUBLE_EQ(sum, statistic(x, regime));
    }
  }
}

}  // namespace
}  // namespace shmc::verify
