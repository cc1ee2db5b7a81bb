#include "shmc/verify/target.hpp"

#include <algorithm>
#include <cmath>

#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/oracle/quadrature/box.hpp"
#include "verify/oracle/quadrature/nested.hpp"
#include "verify/oracle/statistic.hpp"

namespace shmc::verify {
namespace {

using spectral::Statistic;

/// Half the determinant's logarithm, by Gaussian elimination: `Gaussian`'s own factors are among the things judged.
double half_log_determinant(Matrix a) {
  double sum = 0;
  for (std::size_t k = 0; k < a.rows(); ++k) {
    sum += std::log(a(k, k)) / 2;
    for (std::size_t i = k + 1; i < a.rows(); ++i) {
      for (std::size_t j = k + 1; j < a.rows(); ++j) a(i, j) -= a(i, k) * a(k, j) / a(k, k);
    }
  }
  return sum;
}

ComponentMoments closed_form(const Gaussian& gaussian) {
  const double log_two_pi = std::log(8 * std::atan(1.0));
  return {static_cast<double>(gaussian.dimension()) * log_two_pi / 2 + half_log_determinant(gaussian.covariance()),
          gaussian.mean(), gaussian.covariance()};
}

/// The box comes first for the library's ripples, whose every well it is known to hold. For other potentials it is the
/// last resort, where nested integrals would take too long.
template <class Result>
std::optional<Result> by_either_rule(const Potential& potential, const Integrand& integrand,
                                     const std::function<Result(const Integrals&)>& read,
                                     const std::function<std::optional<Result>()>& on_box) {
  const bool rippled = dynamic_cast<const PerturbedGaussian*>(&potential) != nullptr;
  if (std::optional<Result> result = rippled ? on_box() : std::nullopt) return result;
  const Integrals integrals = integrate_nested(potential, integrand);
  if (integrals.convergence == Integrals::Convergence::found) return read(integrals);
  return !rippled && integrals.convergence == Integrals::Convergence::too_costly ? on_box() : std::nullopt;
}

/// 1, then each coordinate of y = x - mode, followed by its products with those up to it.
Integrand moment_terms(std::size_t d) {
  return {(d + 1) * (d + 2) / 2, [](std::span<const double> x, std::span<const double> mode, Terms& terms) {
            for (std::size_t i = 0, n = 1; i < x.size(); ++i) {
              terms[n++] = x[i] - mode[i];
              for (std::size_t j = 0; j <= i; ++j) terms[n++] = (x[i] - mode[i]) * (x[j] - mode[j]);
            }
          }};
}

ComponentMoments read_moments(const Integrals& integrals) {
  const std::size_t d = integrals.mode.size();
  ComponentMoments moments{integrals.log_integral, integrals.mode, Matrix(d, d)};
  Vector shift(d);
  for (std::size_t i = 0, n = 1; i < d; ++i) {
    moments.mean[i] += shift[i] = integrals.means[n++];
    for (std::size_t j = 0; j <= i; ++j) {
      moments.covariance(i, j) = moments.covariance(j, i) = integrals.means[n++] - shift[i] * shift[j];
    }
  }
  return moments;
}

std::optional<ComponentMoments> component_moments(const Potential& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(&potential)) return closed_form(*gaussian);
  return by_either_rule<ComponentMoments>(potential, moment_terms(potential.dimension()), read_moments,
                                          [&] { return moments_on_box(potential); });
}

/// From log ∫ exp(-U) of each component.
Vector masses_from(const Mixture& mixture, Vector logs) {
  for (std::size_t i = 0; i < logs.size(); ++i) logs[i] += mixture.components()[i].log_weight;
  return softmax(std::move(logs));
}

/// The mean of ridges from the first two moments, or on the box for a jump under a law that is not normal.
std::optional<double> mean_of_ridges(const std::vector<Ridge>& all, const Potential& potential,
                                     const ComponentMoments& moments) {
  const bool normal = dynamic_cast<const Gaussian*>(&potential) != nullptr;
  double sum = 0;
  for (const Ridge& ridge : all) {
    const Vector& direction = ridge.direction;
    const double mean = dot(direction, moments.mean);
    double variance = 0;
    for (std::size_t k = 0; k < direction.size(); ++k) {
      if (direction[k] != 0) variance += direction[k] * dot(moments.covariance.row(k), direction);
    }
    if (ridge.jump == 0 || normal) {
      sum += ridge.normal_mean(mean, variance);
      continue;
    }
    const std::optional<double> share = share_on_box(potential, direction, ridge.edge);
    if (!share) return std::nullopt;
    sum += ridge.polynomial_mean(mean, variance) + ridge.jump * *share;
  }
  return sum;
}

/// E[φ | regime]. It asks for no moment that φ does not need.
std::optional<double> regime_mean(const Mixture& mixture, const Statistic& statistic, std::size_t regime,
                                  std::optional<ComponentMoments> moments) {
  const Potential& potential = mixture.potential(regime);
  if (!reads_position(statistic)) return statistic(potential.centre(), regime);
  const auto by_ridges = [&]() -> std::optional<double> {
    if (!has_ridges(statistic)) return std::nullopt;
    if (!moments) moments = moments_on_box(potential);
    if (!moments) return std::nullopt;
    return mean_of_ridges(ridges(statistic, mixture.dimension(), regime), potential, *moments);
  };
  const Gaussian* gaussian = mixture.gaussian(regime);
  if (gaussian != nullptr && !moments) moments = closed_form(*gaussian);
  Integrand integrand{.size = 2, .edges = edges(statistic, regime)};
  if (has_ridges(statistic) && moments && (gaussian != nullptr || integrand.edges.empty())) return by_ridges();
  integrand.fill = [&](std::span<const double> x, auto, Terms& terms) {
    terms[1] = unbounded_value(statistic, x, regime);
  };
  return by_either_rule<double>(
      potential, integrand, [](const Integrals& integrals) { return integrals.means[1]; }, by_ridges);
}

/// `target` may hold the masses alone.
std::optional<double> mixture_mean(const Mixture& mixture, const Statistic& statistic, const Target& target) {
  double sum = 0;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    std::optional<ComponentMoments> moments;
    if (!target.means.empty()) moments = {0, target.means[i], target.covariances[i]};
    const std::optional<double> mean = regime_mean(mixture, statistic, i, std::move(moments));
    if (!mean) return std::nullopt;
    sum += target.masses[i] * *mean;
  }
  return sum;
}

}  // namespace

Vector Target::mean() const {
  Vector sum(means.front().size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += masses[i] * means[i][k];
  }
  return sum;
}

Matrix Target::second_moment() const {
  const std::size_t d = means.front().size();
  Matrix sum(d, d);
  for (std::size_t i = 0; i < masses.size(); ++i) {
    for (std::size_t j = 0; j < d; ++j) {
      for (std::size_t k = 0; k < d; ++k) sum(j, k) += masses[i] * (covariances[i](j, k) + means[i][j] * means[i][k]);
    }
  }
  return sum;
}

double Target::squared_norm() const {
  const Matrix moment = second_moment();
  double trace = 0;
  for (std::size_t k = 0; k < moment.rows(); ++k) trace += moment(k, k);
  return trace;
}

std::optional<double> exact_log_normaliser(const Potential& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(&potential)) return closed_form(*gaussian).log_integral;
  const auto on_box = [&]() -> std::optional<double> {
    const std::optional<ComponentMoments> moments = moments_on_box(potential);
    return moments ? std::optional(moments->log_integral) : std::nullopt;
  };
  return by_either_rule<double>(potential, {}, &Integrals::log_integral, on_box);
}

std::optional<Vector> exact_masses(const Mixture& mixture) {
  Vector logs;
  for (const Component& component : mixture.components()) {
    const std::optional<double> log_integral = exact_log_normaliser(*component.potential);
    if (!log_integral) return std::nullopt;
    logs.push_back(*log_integral);
  }
  return masses_from(mixture, std::move(logs));
}

std::optional<Target> exact_target(const Mixture& mixture) {
  Target target;
  Vector logs;
  for (const Component& component : mixture.components()) {
    std::optional<ComponentMoments> moments = component_moments(*component.potential);
    if (!moments) return std::nullopt;
    logs.push_back(moments->log_integral);
    target.means.push_back(std::move(moments->mean));
    target.covariances.push_back(std::move(moments->covariance));
  }
  target.masses = masses_from(mixture, std::move(logs));
  return target;
}

std::optional<double> exact_mean(const Mixture& mixture, const Statistic& statistic, const Target& target) {
  require_fits(statistic, mixture);
  if (target.masses.size() != mixture.regimes() || target.means.front().size() != mixture.dimension()) {
    throw InputError("the target is not that of the mixture");
  }
  return mixture_mean(mixture, statistic, target);
}

std::optional<double> exact_mean(const Mixture& mixture, const Statistic& statistic) {
  require_fits(statistic, mixture);
  std::optional<Vector> masses = exact_masses(mixture);
  return masses ? mixture_mean(mixture, statistic, {std::move(*masses), {}, {}}) : std::nullopt;
}

}  // namespace shmc::verify
