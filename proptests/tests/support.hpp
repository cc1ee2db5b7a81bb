#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "proptests/tests/runner.hpp"
#include "shmc/shmc.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/reference_model.hpp"

namespace shmc::test {

using namespace proptests;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr int ill_conditioned = 6;  ///< octaves

inline std::size_t any_index(std::size_t count) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, count));
}

inline Vector any_point(std::size_t dimension) { return (*states(dimension)).position; }

/// Half are Gaussian throughout, for which the vector paths have kernels of their own.
inline ModelCase any_model(Domain domain = {}) {
  if (any_index(2) == 0) domain.potentials = {PotentialKind::gaussian};
  return *models(domain);
}

inline std::string any_path(const Model& model) {
  return resolve_path(model) != "scalar" ? available_paths()[any_index(available_paths().size())] : "scalar";
}

inline void require_close(const std::string& what, double found, double expected, double tolerance) {
  if (std::abs(found - expected) <= tolerance) return;
  std::ostringstream message;
  message.precision(17);
  message << what << " is " << found << ", not " << expected << " ± " << tolerance;
  RC_FAIL(message.str());
}

/// The tolerance is absolute for small entries and relative for large ones.
inline void require_close(const std::string& what, std::span<const double> found, std::span<const double> expected,
                          double tolerance) {
  RC_ASSERT(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k) {
    require_close(what + "[" + std::to_string(k) + "]", found[k], expected[k], tolerance * (1 + std::abs(expected[k])));
  }
}

inline std::span<const double> entries(const Matrix& a) { return {a.data(), a.rows() * a.columns()}; }

inline Matrix generator_at_start(const Model& model) {
  return Generator(model.mixture, model.rates, model.start.position).matrix();
}

/// Bounds the error of each log density at the start, and so the relative error of each rate. It is the oracle's bound
/// for the Gaussian parts, whose factoring is the main error. Student's form multiplies it by (ν + d)/ν ≤ 6 at most.
inline double log_density_rounding(const Model& gaussian_parts, std::span<const double> x) {
  const verify::ReferenceModel reference(gaussian_parts);
  return 16 * reference.rounding() * (10 - std::min(0.0, std::ranges::min(reference.log_densities(x))));
}

inline ModelCase without_heavy_tails(ModelCase model) {
  for (ComponentCase& component : model.components) component.degrees_of_freedom = 0;
  return model;
}

inline double log_density_rounding(const ModelCase& model) {
  return log_density_rounding(without_heavy_tails(model).model(), model.start.position);
}

/// For a time 1/ω, a trajectory from the start stays within R of every mean, where no Hessian exceeds ω². An error
/// therefore grows by a factor of about e at most, however steep the potentials are further out.
class Neighbourhood {
 public:
  explicit Neighbourhood(const ModelCase& model) {
    const auto& [x, v, regime] = model.start;
    for (const ComponentCase& component : model.components) {
      Vector offset = x;
      numerics::add_scaled(offset, -1, component.mean);
      radius_ = std::max(radius_, 2 * (std::sqrt(numerics::dot(offset, offset)) + std::sqrt(numerics::dot(v, v)) + 3));
    }
    for (const auto& [weight, mean, covariance, perturbation, freedom] : model.components) {
      const auto [a, k, b] = perturbation;
      const double sharpening = freedom > 0 ? 1 + static_cast<double>(x.size()) / freedom : 1;
      const double quadratic = sharpening * numerics::spectral_norm(Gaussian(mean, covariance).precision());
      frequency_ = std::max(frequency_, std::sqrt(quadratic + std::abs(a) * k * k + 12 * b * radius_ * radius_));
    }
  }

  [[nodiscard]] double time() const { return 1 / frequency_; }
  /// For up to 100 substeps, each off by up to 10 ε ωR in x or v, and a growth of up to 10.
  [[nodiscard]] double rounding() const { return 1e4 * epsilon * frequency_ * radius_; }

 private:
  double radius_ = 0;     // R
  double frequency_ = 1;  // ω
};

}  // namespace shmc::test
