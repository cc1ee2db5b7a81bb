// Potentials whose centre or curvature misleads. Right code must not fail on them, and wrong code still must.

#include "shmc/verify/checks.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/formulas.hpp"

namespace shmc::test {
namespace {

/// Each has its centre far from its bulk. Every energy is multiplied by `scale`.
std::vector<Model> off_centre_models(double scale = 1) {
  using namespace formulas;
  const auto mean_and_scale = (square(x(1) - 50000) + 1e6) * 10 * exp(-2 * x(2)) + 20 * x(2);
  const auto valley = square(x(1) - 30) + 100 * square(x(2) - square(x(1) - 30));
  return {{{component(scale * mean_and_scale, {0, 0})}},
          {{component(scale * mean_and_scale, {-1e7, 300})}},
          {{component(scale * valley, {0, 0})}},
          {{component(scale * square(x() - 1e5))}},
          {{component(scale * square(square(x() - 1000)))}},
          {{component(scale * cosh(x() - 500))}},
          {{component(scale * square(x() - 300) / 2), component(scale * square(x() - 301))}}};
}

/// The library, running this model whichever it is asked for.
verify::Sampler sampler_of(const Model& other) {
  return {"another model", [other](const Model&, Stream stream, std::size_t size) {
            return verify::library_sampler().make(other, stream, size);
          }};
}

TEST(BadlyScaled, ConvergencePassesWhereverTheCentreIs) {
  const std::vector<Model> models = off_centre_models();
  const std::vector words{Scheme("SEBES"), Scheme("BESEB")};
  Shares shares(models.size());
  for (const Model& model : models) {
    for (const auto& verdict : check_convergence(verify::library_sampler(), model, words, shares.next(3000))) {
      EXPECT_TRUE(passes(verdict));
    }
  }
}

TEST(BadlyScaled, ConvergenceStillRejectsAWrongForce) {
  const std::vector<Model> models = off_centre_models();
  const std::vector<Model> steeper = off_centre_models(1.5);
  for (std::size_t n = 0; n < models.size(); ++n) {
    const auto verdicts =
        check_convergence(sampler_of(steeper[n]), models[n], std::vector{Scheme("SEBES")}, budget(1000));
    EXPECT_TRUE(fails(verdicts.front())) << "model " << n;
  }
}

/// It converges, but its force is off by the factor 1 + Excess · h.
template <int Excess>
struct FirstOrderKick : verify::Trajectory {
  using Trajectory::Trajectory;
  void kick(double t) override { Trajectory::kick(t * (1 + Excess * t)); }
};

TEST(BadlyScaled, ConvergenceTakesSmallerStepsBeforeItFails) {
  using namespace formulas;
  // Without refreshments there is no noise. T is 2, so the least h is 1/256.
  const Model model{.mixture = {component(square(x()) / 2)}, .refreshment = {.rate = 0}};
  const auto judge = [&](const verify::Sampler& sampler) {
    return check_convergence(sampler, model, std::vector{Scheme("SEBES")}, budget(1000)).front();
  };
  const verify::Verdict near = judge(verify::own_sampler<FirstOrderKick<1>>("near"));
  EXPECT_TRUE(passes(near));
  EXPECT_GT(std::get<double>(near.finding.figures.at("steps")), 32);
  EXPECT_EQ(judge(verify::own_sampler<FirstOrderKick<30>>("far")).finding.kind, verify::VerdictKind::unresolved);
}

/// With a scale of 1, its curvature is 500 at 0 and under 1 at its centre.
Model cusp(double scale = 1) {
  using namespace formulas;
  return {{component(scale * pow(square(x()) + 1e-4, 0.25), {1})}};
}

TEST(BadlyScaled, BiasOrderDoesNotFailRightCodeOnACusp) {
  EXPECT_FALSE(fails(check_bias_order(verify::library_sampler(), cusp(), Scheme("SEBES"), budget(40000))));
}

TEST(BadlyScaled, BiasOrderStillRejectsAWrongTemperature) {
  using namespace formulas;
  const auto quartic = [](double scale) { return Model{{component(scale * square(square(x())))}}; };
  EXPECT_TRUE(fails(check_bias_order(sampler_of(cusp(0.7)), cusp(), Scheme("SEBES"), budget(10000))));
  EXPECT_TRUE(fails(check_bias_order(sampler_of(quartic(0.8)), quartic(1), Scheme("SEBES"), budget(40000))));
}

}  // namespace
}  // namespace shmc::test
