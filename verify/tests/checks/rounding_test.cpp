// The checks' bounds on rounding, where a covariance is nearly singular, has mixed units, or lies far from the origin.
// Correct code must not fail there, and wrong code must not pass.

#include <cmath>

#include "shmc/verify/checks.hpp"
#include "shmc/verify/registry.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::verify {
namespace {

using test::fails;
using test::passes;

const std::vector<std::string> exact_checks = {"potentials",       "frames",          "kick",         "generator",
                                               "detailed-balance", "conditional-law", "fokker-planck"};

/// A scikit-learn fit to two columns of which one is 2 × the other + 32. Only its `reg_covar` keeps it definite.
Model collinear(RateFamily family = RateFamily::gibbs) {
  const auto component = [](double weight, const Vector& mean, double xx, double xy, double yy) {
    return gaussian_component(weight, mean, {{xx, xy}, {xy, yy}});
  };
  return {.mixture = {component(0.46, {57164.94081231502, 114361.88162463}, 57989093.29535316, 115978186.59070432,
                                231956373.1814096),
                      component(0.54, {43337.34919114948, 86706.69838229893}, 54638889.657416105, 109277779.31483023,
                                218555558.62966147)},
          .rates = {family}};
}

/// A lopsided model whose coordinate k is measured in `units[k]`, and then moved by `shift`.
Model remeasured(const Vector& units, double shift = 0, RateFamily family = RateFamily::gibbs) {
  Model model = test::lopsided_model(units.size(), 3, family);
  std::vector<Component> components = model.mixture.components();
  for (std::size_t i = 0; i < components.size(); ++i) {
    Vector mean = model.mixture.gaussian(i)->mean();
    Matrix covariance = model.mixture.gaussian(i)->covariance();
    for (std::size_t j = 0; j < units.size(); ++j) {
      mean[j] = mean[j] * units[j] + shift;
      for (std::size_t k = 0; k < units.size(); ++k) covariance(j, k) *= units[j] * units[k];
    }
    components[i].potential = std::make_shared<Gaussian>(mean, covariance);
  }
  model.mixture = Mixture(components);
  return model;
}

/// The condition number is 1e16, though the correlations are mild.
Model mixed_units(RateFamily family = RateFamily::gibbs) {
  return remeasured({1, 1e-4, 30, 1e4, 1e-3, 700}, 0, family);
}

/// Components with random correlations whose least eigenvalue is near `thinness`, in units spread over `decades`.
Model ill_conditioned(Random& random, std::size_t d, double thinness, double decades) {
  Vector units(d);
  for (double& unit : units) unit = std::pow(10, decades * (random.uniform() - 0.5));
  std::vector<Component> components;
  for (std::size_t i = 0; i < 3; ++i) {
    Matrix root(d, d - 1);
    Vector mean(d);
    for (std::size_t j = 0; j < d; ++j) {
      for (double& entry : root.row(j)) entry = units[j] * random.normal();
      mean[j] = units[j] * (3 + random.normal());
    }
    Matrix covariance = gram(root);
    for (std::size_t j = 0; j < d; ++j) covariance(j, j) *= 1 + thinness;
    components.push_back(gaussian_component(0.1 + random.uniform(), mean, covariance));
  }
  return {.mixture = Mixture(components), .rates = {rate_families.at(random.bits() % rate_families.size())}};
}

TEST(Rounding, CorrectCodePassesOnHardFits) {
  const Model emptied{.mixture = {gaussian_component(1, {0}, {{1}}), gaussian_component(6e-18, {0.3}, {{1e-6}})}};
  std::vector<Model> models{emptied};
  for (const RateFamily family : rate_families) {
    models.insert(models.end(), {collinear(family), mixed_units(family), remeasured({1, 1}, 2459000, family)});
  }
  for (const Model& model : models) {
    for (const Verdict& verdict : run_checks(checks_named(exact_checks), library_candidate(model), test::budget())) {
      EXPECT_TRUE(passes(verdict)) << "model " << &model - models.data();
    }
  }
}

TEST(Rounding, CorrectCodeFailsAtNoConditioning) {
  Random random(test::budget().stream());
  std::vector<std::string> names = exact_checks;
  names.insert(names.end(), {"assumptions", "minorization-map"});
  for (const std::size_t d : {2U, 3U, 7U}) {
    for (const double thinness : {1e-2, 1e-6, 1e-10, 1e-12, 1e-13, 2e-14}) {
      for (const double decades : {0, 4, 12}) {
        const Candidate candidate = library_candidate(ill_conditioned(random, d, thinness, decades));
        for (const Verdict& verdict : run_checks(checks_named(names), candidate, test::budget())) {
          EXPECT_FALSE(verdict.failed()) << describe(verdict) << "\nd " << d << ", " << thinness << ", " << decades;
        }
      }
    }
  }
}

/// Barker's rates, with each later regime favoured by a factor.
Model with_favour(Model model, double factor) {
  model.rates.custom = [factor](auto, std::span<const double> logs, std::size_t from, std::size_t to) {
    return (to > from ? factor : 1) / (1 + std::exp(logs[from] - logs[to]));
  };
  return model;
}

TEST(Rounding, WrongRatesFailOnHardFits) {
  for (const auto& [model, factor] : {std::pair(collinear(), 2.0), {mixed_units(), 1.01}}) {
    EXPECT_TRUE(passes(check_detailed_balance(with_favour(model, 1))));
    EXPECT_TRUE(fails(check_detailed_balance(with_favour(model, factor))));
  }
}

struct WeakKick : Trajectory {
  using Trajectory::Trajectory;
  void kick(double t) override { Trajectory::kick(0.9 * t); }
};

TEST(Rounding, AWrongKickNeverPasses) {
  const Sampler weak = own_sampler<WeakKick>("weak");
  EXPECT_TRUE(fails(check_kick(weak, mixed_units(), test::budget())));
  const auto decides_nothing = [&](const Model& model, const std::vector<std::string>& names) {
    for (const Verdict& verdict :
         run_checks(checks_named(names), {model, {weak}, {Scheme("SEBES")}}, test::budget(5000))) {
      EXPECT_TRUE(test::ends_in(Outcome::inconclusive, verdict));
      EXPECT_TRUE(test::ends_in(VerdictKind::rounding, verdict));
    }
  };
  decides_nothing(collinear(), {"scheme-endings", "scheme-law", "bias-order"});
  decides_nothing(remeasured({1, 1}, 1e14), {"kick"});
}

}  // namespace
}  // namespace shmc::verify
