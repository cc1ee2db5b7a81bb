#include "experiments/study/sample/step.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiments/study/rounding.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::study {
namespace {

double spread_bias_on_a_gaussian(const Survey& survey, const Scheme& scheme, double h) {
  namespace spectral = verify::spectral;
  const double width = survey.scales.typical;
  const double order = scheme.order();
  // The bias has reached its limit at either end of this range of rates, and below this step it is a plain power.
  const double rate = std::clamp(survey.model.refreshment.rate * width, 0.1, 30.0);
  const double asked = h / scheme.time_scale(width);
  const double solved = std::max(asked, 0.05);
  const Model unit{.mixture = {gaussian_component(1, {0}, {{1}})},
                   .refreshment = {rate, survey.model.refreshment.angle}};
  try {
    const spectral::Settings settings{.tolerance = 1e-6, .relative = 1e-2, .work = 2e8};
    const double of_variance = spectral::stationary_biases({unit, scheme, solved}, {{}}, settings).estimates[0].value;
    return (std::sqrt(std::max(0.0, 1 + of_variance)) - 1) * std::pow(asked / solved, order);
  } catch (const spectral::Unsolvable&) {
    return std::numeric_limits<double>::infinity();
  }
}

constexpr double max_rejections = 0.1;

/// With refreshment inside the step, about a tenth of √d (h / width)² of the steps are rejected.
double adjusted_step(const Survey& survey, const Scheme& scheme) {
  const double width = survey.scales.typical;
  const double rejections_at_width = 0.1 * std::sqrt(static_cast<double>(survey.model.mixture.dimension()));
  const double for_few = width * std::sqrt(max_rejections / rejections_at_width);
  const double for_persistence = width * width / (2 * survey.scales.widest * rejections_at_width);
  // Unless the curvature is constant, the limit is that of places seldom reached, where a rejection costs little.
  const double of_limit = survey.model.mixture.is_gaussian() ? 0.4 : 0.7;
  return rounded(std::min({for_few, for_persistence, of_limit * survey.stability_limit(scheme)}), 2);
}

}  // namespace

double spread_bias(const Survey& survey, const Scheme& scheme, double h) {
  if (scheme.is_adjusted()) return 0;
  const double own = spread_bias_on_a_gaussian(survey, scheme, h);
  if (scheme.is_langevin() || survey.model.mixture.is_gaussian()) return own;
  // A word's bias may cancel on a Gaussian alone, as SBAOABS's does. SEBES's at the same part of its stability limit
  // then stands in for it.
  const double scale = 2 / survey.stability_limit(scheme) * survey.scales.narrowest;
  const double usual = spread_bias_on_a_gaussian(survey, Scheme("SEBES"), h * std::min(1.0, scale));
  return std::abs(own) >= std::abs(usual) ? own : usual;
}

// A rejection reverses the velocity, so a share r of them adds the friction 2r / h. That of tuning is 1 / widest.
double tolerable_rejections(const Survey& survey, double h) {
  return std::min(max_rejections, h / (2 * survey.scales.widest));
}

Scheme tuned_scheme(const Survey& survey) {
  Scheme plain("SBAOABS");
  Scheme adjusted("SBAOABS+MH");
  // Custom rates need not be reversible.
  const bool affordable = !survey.model.rates.custom && 3 * tuned_step(survey, adjusted) >= tuned_step(survey, plain);
  return affordable ? adjusted : plain;
}

double tuned_step(const Survey& survey, const Scheme& scheme) {
  if (scheme.is_adjusted()) return adjusted_step(survey, scheme);
  constexpr double aim = 0.01;
  const double order = scheme.order();
  // On a unit Gaussian, both Verlet's method and Langevin bias the spread by h^order / 8.
  const double guess = std::pow(8 * aim, 1 / order) * scheme.time_scale(survey.scales.typical);
  const double bias = std::abs(spread_bias(survey, scheme, guess));
  double h = std::isfinite(bias) ? guess * std::pow(aim / bias, 1 / order) : guess;
  // A word's bias may cancel within each component, and the force may be far stiffer in the tails than in the bulk.
  h = std::min({h, 2 * guess, 0.4 * survey.stability_limit(scheme)});
  // Two regimes' log masses move apart by about contrast · h^order / 8, and a mass by at most a quarter of that.
  h = std::min(h, std::pow(16 * aim / survey.scales.contrast, 1 / order));
  if (scheme.is_langevin()) h = std::min(h, 0.5 * largest_langevin_step(survey.model));
  return rounded(h, 2);
}

}  // namespace shmc::study
