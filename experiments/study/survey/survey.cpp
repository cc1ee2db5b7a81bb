#include "shmc/study/survey.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiments/study/rounding.hpp"
#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/exchange.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "experiments/study/survey/overlap.hpp"
#include "shmc/verify/solver.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The mixture's mean, and the mean covariance within its components: the distances between them are no scale of the
/// motion.
Placement shared_placement(const MixtureSummary& mixture_summary) {
  const std::size_t d = mixture_summary.mean.size();
  Matrix factors(d, d * mixture_summary.components.size());  // side by side, so that their Gram matrix is the sum
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i) {
    const ComponentSummary& component = mixture_summary.components[i];
    for (std::size_t j = 0; j < d; ++j) {
      for (std::size_t k = 0; k <= j; ++k) {
        factors(j, i * d + k) = std::sqrt(component.mass) * component.placement.factor(j, k);
      }
    }
  }
  return {mixture_summary.mean, gram_factor(factors)};
}

Frame make_frame(FrameKind kind, const MixtureSummary& mixture_summary) {
  std::vector<Placement> placements;
  switch (kind) {
    case FrameKind::original: break;
    case FrameKind::shared: placements = {shared_placement(mixture_summary)}; break;
    case FrameKind::aligned:
      for (const ComponentSummary& component : mixture_summary.components) placements.push_back(component.placement);
      break;
  }
  return Frame(std::move(placements));
}

/// One component's second moments in the frame.
struct FrameMoments {
  Matrix covariance;
  Matrix mean_curvature;
  Matrix largest_curvature;
};

FrameMoments moments_in_frame(const Survey& survey, std::size_t regime) {
  if (const Gaussian* gaussian = survey.model.mixture.gaussian(regime)) {
    return {gaussian->covariance(), gaussian->precision(), gaussian->precision()};
  }
  const ComponentSummary& component = survey.atlas->components[regime];
  const Matrix to_standard = whitening_in_frame(survey, regime);
  const auto in_frame = [&](const Matrix& form) {
    return product(transposed(to_standard), product(form, to_standard));
  };
  return {gram(solve_lower(to_standard, identity(to_standard.rows()))), in_frame(component.mean_curvature),
          in_frame(component.largest_curvature)};
}

Scales find_scales(const Survey& survey) {
  Scales scales{.narrowest = infinity, .typical = infinity};
  Vector traces;
  for (std::size_t i = 0; i < survey.model.mixture.regimes(); ++i) {
    const ComponentSummary& component = survey.atlas->components[i];
    if (!is_visited(survey, i)) continue;
    const FrameMoments moments = moments_in_frame(survey, i);
    const double narrowest = 1 / std::sqrt(eigenvalues(moments.largest_curvature).back());
    scales.narrowest = std::min(scales.narrowest, narrowest);
    if (!component.matters) continue;
    const bool gaussian = survey.model.mixture.gaussian(i) != nullptr;
    const double typical = gaussian ? narrowest : 1 / std::sqrt(eigenvalues(moments.mean_curvature).back());
    scales.typical = std::min(scales.typical, std::max(typical, narrowest));
    scales.widest = std::max(scales.widest, std::sqrt(eigenvalues(moments.covariance).back()));
    traces.push_back(0);
    for (std::size_t k = 0; k < moments.mean_curvature.rows(); ++k) traces.back() += moments.mean_curvature(k, k);
  }
  scales.contrast = std::ranges::max(traces) - std::ranges::min(traces);
  return scales;
}

Exchange predict_exchange(const Survey& survey) {
  std::vector<std::size_t> regimes;
  Vector masses;
  for (std::size_t i = 0; i < survey.model.mixture.regimes(); ++i) {
    if (!survey.atlas->components[i].matters) continue;
    regimes.push_back(i);
    masses.push_back(survey.atlas->components[i].mass);
  }
  // The paper's example takes about 20 widths.
  const double readily = 100 * survey.scales.widest;
  return analyse_exchange(regimes, masses, regimes.size() > 1 ? fluxes(survey, regimes) : Matrix(1, 1), readily);
}

}  // namespace

std::string_view name(FrameKind kind) {
  switch (kind) {
    case FrameKind::original: return "original";
    case FrameKind::shared: return "shared";
    case FrameKind::aligned: return "aligned";
  }
  throw InputError("unknown frame");
}

bool is_visited(const Survey& survey, std::size_t regime) {
  constexpr double min_mass = 1e-10;
  const ComponentSummary& component = survey.atlas->components[regime];
  return component.matters || component.largest_mass >= min_mass || regime == survey.model.start.regime;
}

Matrix whitening_in_frame(const Survey& survey, std::size_t regime) {
  const Matrix& own = survey.atlas->components[regime].placement.factor;
  const std::vector<Placement>& frame = survey.frame.placements();
  return solve_lower(own, frame.empty() ? identity(own.rows()) : frame[frame.size() == 1 ? 0 : regime].factor);
}

double friction(const Refreshment& refreshment) {
  return refreshment.rate * 2 * std::pow(std::sin(refreshment.angle / 2), 2);
}

// The slower root of r² - γ r + 1/σ² = 0.
double oscillator_relaxation_time(const Refreshment& refreshment, double width) {
  const double damping = friction(refreshment) * width / 2;
  return width * (damping < 1 ? 1 / damping : damping + std::sqrt(damping * damping - 1));
}

double Survey::relaxation_time(const Scheme& scheme) const {
  const double width = scales.widest;
  const double in_one_well =
      scheme.has_velocity() ? oscillator_relaxation_time(model.refreshment, width) : 2 * scheme.time_scale(width);
  return in_one_well * scales.barrier_delay;
}

double Survey::mixing_time(const Scheme& scheme) const { return relaxation_time(scheme) + exchange.time; }

double Survey::stability_limit(const Scheme& scheme) const {
  // At the edge of stability eigenvalues meet, and rounding leaves the search six digits.
  const double in_widths = rounded(verify::spectral::stability_limit({.rate = 0}, scheme, 1), 6);
  return in_widths * scheme.time_scale(scales.narrowest);
}

Survey survey(const Model& model, FrameKind kind, std::shared_ptr<const MixtureSummary> mixture_summary) {
  Frame frame = make_frame(kind, *mixture_summary);
  Model in_frame = frame.transform(model);
  Survey result{
      .kind = kind, .frame = std::move(frame), .model = std::move(in_frame), .target = mixture_summary->target};
  result.atlas = std::move(mixture_summary);
  result.scales = find_scales(result);
  result.scales.barrier_delay = barrier_delay(result);
  result.exchange = predict_exchange(result);
  return result;
}

Survey survey(const Model& model, FrameKind kind) { return survey(model, kind, summarise_mixture({"", model})); }

}  // namespace shmc::study
