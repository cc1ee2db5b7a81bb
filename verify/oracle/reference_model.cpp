#include "verify/oracle/reference_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <boost/math/tools/roots.hpp>

#include "shmc/error.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/line.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/oracle/barrier.hpp"

namespace shmc::verify {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

double offset_along(std::span<const double> axis, std::span<const double> x, const Vector& mean) {
  double sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) sum += axis[k] * (x[k] - mean[k]);
  return sum;
}

double squared_distance(std::span<const double> x, const Vector& mean) {
  double sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) sum += (x[k] - mean[k]) * (x[k] - mean[k]);
  return sum;
}

Matrix hessian(const Potential& potential, Vector x, double relative_step = 1e-5) {
  const std::size_t d = x.size();
  Matrix result(d, d);
  Vector behind(d);
  for (std::size_t k = 0; k < d; ++k) {
    const double here = x[k];
    const double step = relative_step * (1 + std::abs(here));
    x[k] = here + step;
    potential.gradient(x, result.row(k));
    x[k] = here - step;
    potential.gradient(x, behind);
    x[k] = here;
    for (std::size_t j = 0; j < d; ++j) result(k, j) = (result(k, j) - behind[j]) / (2 * step);
  }
  return result;
}

double min_eigenvalue_of_correlations(const Matrix& covariance) {
  Matrix correlations = covariance;
  for (std::size_t j = 0; j < covariance.rows(); ++j) {
    for (std::size_t k = 0; k < covariance.rows(); ++k) {
      correlations(j, k) /= std::sqrt(covariance(j, j)) * std::sqrt(covariance(k, k));
    }
  }
  return std::max(eigenvalues(correlations).front(), epsilon);
}

// Cholesky's factor is exact for a covariance whose correlations are each off by (d + 1) ε/2. That moves a quadratic
// form by d (d + 1) ε/2 of itself over their least eigenvalue, and Jacobi's method is allowed as much again. The
// quicker QR method errs by ε times the condition number of the covariance itself, so it serves only where that is
// small.
Shape gaussian_shape(const Gaussian& gaussian, Perturbation perturbation) {
  constexpr double mild_condition = 1e4;
  const auto d = static_cast<double>(gaussian.dimension());
  Eigensystem system = symmetric_eigensystem(gaussian.covariance());
  const double condition = system.values.back() / system.values.front();
  double error = std::max(32.0, d + 1) * d * epsilon * condition;
  if (!(condition > 0 && condition < mild_condition)) {
    system = graded_eigensystem(gaussian.covariance());
    error = d * (d + 1) * epsilon / min_eigenvalue_of_correlations(gaussian.covariance());
  }
  // Rounding can take the least variance of a barely definite matrix to 0. The error then exceeds 1.
  const double floor = system.values.back() * epsilon / 4;
  for (double& value : system.values) value = 1 / (value > 0 ? value : floor);
  return {gaussian.mean(), system.values, system.vectors, perturbation, true, error};
}

/// The norm of the Hessian at the centre. Where that says nothing, at a flat bottom or a kink, it is the precision of a
/// Gaussian as wide as the narrowest axis.
double central_stiffness(const Potential& potential) {
  const Vector centre = potential.centre();
  const double stiffest = spectral_norm(hessian(potential, centre));
  const double further_out = spectral_norm(hessian(potential, centre, 1e-4));
  if (stiffest > 1e-6 && stiffest < 5 * further_out) return stiffest;
  double narrowest = 1e30;
  for (std::size_t k = 0; k < centre.size(); ++k) {
    const LineFunction energy = [&, x = centre](double along) mutable {
      x[k] = along;
      return searched_energy(potential, x);
    };
    for (const double side : {-1.0, 1.0}) {
      narrowest = std::abs(width_from(energy, {centre[k], energy(centre[k])}, side, narrowest));
    }
  }
  return narrowest < 1e30 ? 1 / (narrowest * narrowest) : 1;
}

Shape shape_of(const Potential& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(&potential)) return gaussian_shape(*gaussian, {});
  if (const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&potential)) {
    return gaussian_shape(perturbed->base(), perturbed->perturbation());
  }
  const std::size_t d = potential.dimension();
  Shape shape{potential.centre(), Vector(d, central_stiffness(potential)), Matrix(d, d), {}, false};
  for (std::size_t k = 0; k < d; ++k) shape.axes(k, k) = 1;
  return shape;
}

/// The s in (0, limit] at which `rises` turns true, to nine digits of `limit`, or `limit` if it does not.
template <std::predicate<double> Predicate>
double crossing(double limit, Predicate rises) {
  const auto side = [&](double s) { return s == limit || (s > 0 && rises(s)) ? 1.0 : -1.0; };
  const auto close_enough = [&](double low, double high) { return high - low <= std::ldexp(limit, -30); };
  return boost::math::tools::bisect(side, 0.0, limit, close_enough).second;
}

/// A named family's q_ij for i = `from` and every j, the diagonal being of no use.
Vector family_rates(const Rates& rates, const Vector& log_densities, std::size_t from) {
  const auto each = [&](auto rate_from_log_density) {
    Vector row = log_densities;
    for (double& entry : row) entry = rate_from_log_density(entry);
    return row;
  };
  const double own = log_densities[from];
  switch (rates.family) {
    case RateFamily::gibbs: {
      Vector row = softmax(log_densities);
      for (double& entry : row) entry *= rates.scale;
      return row;
    }
    case RateFamily::density: {
      // Rates beyond e⁶⁰⁰ act only through their ratios.
      const double excess = std::max(std::ranges::max(log_densities) + std::log(rates.scale) - 600, 0.0);
      return each([&](double to) { return std::exp(to + std::log(rates.scale) - excess); });
    }
    case RateFamily::barker:
      return each([&](double to) {
        return rates.scale * std::exp(std::min(to - own, 0.0)) / (1 + std::exp(-std::abs(to - own)));
      });
    case RateFamily::metropolis:
      return each([&](double to) { return rates.scale * std::min(1.0, std::exp(to - own)); });
  }
  throw InputError("unknown rate family");
}

}  // namespace

double Shape::quadratic_energy(std::span<const double> x) const {
  double sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const double y = offset_along(axes.row(k), x, mean);
    sum += precisions[k] * y * y / 2;
  }
  return sum;
}

double Shape::ripple_depth() const {
  return std::abs(perturbation.ripple_amplitude) * static_cast<double>(mean.size());
}

Vector Shape::unwhiten(std::span<const double> y) const {
  Vector x = mean;
  for (std::size_t k = 0; k < x.size(); ++k) add_scaled(x, y[k] / std::sqrt(precisions[k]), axes.row(k));
  return x;
}

ReferenceModel::ReferenceModel(Model model) : model_(std::move(model)) {
  validate(model_);
  model_.start = starting_state(model_);
  double reach = 1;  // how far the bulk lies from the origin, in widths of the narrowest direction
  double factoring = 0;
  double frequency = 0;
  for (const Component& component : model_.mixture.components()) {
    const Shape& shape = shapes_.emplace_back(shape_of(*component.potential));
    const double extent = std::sqrt(dot(shape.mean, shape.mean)) + 1 / std::sqrt(shape.precisions.back());
    reach = std::max(reach, extent * std::sqrt(shape.precisions.front()));
    factoring = std::max(factoring, shape.factoring_error);
    frequency = std::max(frequency, std::abs(shape.perturbation.ripple_frequency));
  }
  noise_ = 1e-12 + 32 * static_cast<double>(dimension()) * epsilon * reach;
  rounding_ = noise_ + factoring;
  for (std::size_t i = 0; i < regimes(); ++i) curvature_ = std::max(curvature_, find_curvature(i));
  length_ = 1 / std::max(std::sqrt(curvature_), frequency);
  rate_bound_ = find_rate_bound();
}

double ReferenceModel::energy(std::span<const double> x, std::size_t regime) const {
  const Shape& shape = shapes_[regime];
  if (!shape.exact) return model_.mixture.potential(regime).energy(x);
  const auto [a, k, b] = shape.perturbation;
  double sum = shape.quadratic_energy(x);
  if (b != 0) sum += b * std::pow(squared_distance(x, shape.mean), 2);
  if (a != 0) {
    for (const double coordinate : x) sum += a * std::cos(k * coordinate);
  }
  return sum;
}

void ReferenceModel::gradient(std::span<const double> x, std::size_t regime, std::span<double> out) const {
  const Shape& shape = shapes_[regime];
  if (!shape.exact) return model_.mixture.potential(regime).gradient(x, out);
  const auto [a, k, b] = shape.perturbation;
  const double pull = b != 0 ? 4 * b * squared_distance(x, shape.mean) : 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    out[j] = pull * (x[j] - shape.mean[j]) - (a != 0 ? a * k * std::sin(k * x[j]) : 0);
  }
  for (std::size_t j = 0; j < x.size(); ++j) {
    add_scaled(out, shape.precisions[j] * offset_along(shape.axes.row(j), x, shape.mean), shape.axes.row(j));
  }
}

Vector ReferenceModel::log_densities(std::span<const double> x) const {
  Vector logs(regimes());
  for (std::size_t i = 0; i < regimes(); ++i) logs[i] = log_weight(i) - energy(x, i);
  return logs;
}

Vector ReferenceModel::shares(std::span<const double> x) const { return softmax(log_densities(x)); }

Vector ReferenceModel::rates(std::span<const double> x, const Vector& log_densities, std::size_t from) const {
  const auto& [family, scale, custom] = model_.rates;
  Vector row = custom ? Vector(regimes()) : family_rates(model_.rates, log_densities, from);
  for (std::size_t to = 0; custom && to < regimes(); ++to) {
    if (to != from) row[to] = scale * custom(x, log_densities, from, to);
  }
  row[from] = 0;
  return row;
}

Matrix ReferenceModel::generator(std::span<const double> x) const {
  const Vector logs = log_densities(x);
  Matrix q(regimes(), regimes());
  for (std::size_t i = 0; i < regimes(); ++i) {
    const Vector row = rates(x, logs, i);
    std::ranges::copy(row, q.row(i).begin());
    q(i, i) = -std::accumulate(row.begin(), row.end(), 0.0);
  }
  return q;
}

double ReferenceModel::largest_exit_rate(std::span<const double> x) const {
  const Matrix q = generator(x);
  double largest = 0;
  for (std::size_t i = 0; i < regimes(); ++i) largest = std::max(largest, -q(i, i));
  return largest;
}

Vector ReferenceModel::probe(std::size_t regime, double level, std::size_t index) const {
  const Shape& shape = shapes_[regime];
  const Vector direction = generic_direction(dimension(), index + 3 * regime);
  const auto at = [&](double radius) {
    Vector y(dimension());
    add_scaled(y, radius, direction);
    return shape.unwhiten(y);
  };
  const double ceiling = energy(shape.mean, regime) + level;
  const auto above = [&](double radius) { return !(energy(at(radius), regime) < ceiling); };
  double limit = 1;
  while (limit < 1e6 && !above(limit)) limit *= 2;
  // A formula can overflow before it has risen so far.
  const double radius = crossing(limit, above);
  return at(std::isfinite(energy(at(radius), regime)) ? radius : radius / 2);
}

Vector ReferenceModel::contested_point(std::size_t regime) const {
  const std::size_t next = (regime + 1) % regimes();
  const Vector from = probe(regime, 0.1);
  const Vector to = probe(next, 0.2, 1);
  const auto at = [&](double s) {
    Vector x(dimension());
    add_scaled(x, 1 - s, from);
    add_scaled(x, s, to);
    return x;
  };
  // Not exactly equal densities, which would hide a ratio upside down.
  return at(crossing(1, [&](double s) {
    return log_weight(next) - energy(at(s), next) + 0.5 > log_weight(regime) - energy(at(s), regime);
  }));
}

double ReferenceModel::find_curvature(std::size_t regime) const {
  const Shape& shape = shapes_[regime];
  const auto [a, k, b] = shape.perturbation;
  const double bounded = shape.precisions.front() + std::abs(a) * k * k;
  double largest = bounded;
  for (std::size_t index = 0; index < 4 && (b != 0 || !shape.exact); ++index) {
    const Vector x = probe(regime, static_cast<double>(dimension()) / 2 + 1, index);
    largest = std::max(largest, shape.exact ? bounded + 12 * b * squared_distance(x, shape.mean)
                                            : spectral_norm(hessian(model_.mixture.potential(regime), x)));
  }
  return largest;
}

double ReferenceModel::find_rate_bound() const {
  const auto& [family, scale, custom] = model_.rates;
  if (regimes() == 1) return 0;
  if (custom) return probed_rate_bound();
  switch (family) {
    case RateFamily::gibbs: return scale;
    case RateFamily::barker:
    case RateFamily::metropolis: return scale * static_cast<double>(regimes() - 1);
    case RateFamily::density: break;
  }
  if (!std::ranges::all_of(shapes_, &Shape::exact)) return probed_rate_bound();
  double sum_of_peaks = 0;
  for (std::size_t i = 0; i < regimes(); ++i) {
    sum_of_peaks += std::exp(std::min(std::log(scale) + log_weight(i) + shapes_[i].ripple_depth(), 600.0));
  }
  return sum_of_peaks;
}

double ReferenceModel::probed_rate_bound() const {
  double bound = 0;
  for (std::size_t i = 0; i < regimes(); ++i) {
    for (std::size_t index = 0; index < 8; ++index) {
      bound = std::max(bound, 2 * largest_exit_rate(probe(i, static_cast<double>(index * index) / 4, index)));
    }
  }
  return bound;
}

}  // namespace shmc::verify
