#pragma once

#include <functional>
#include <memory>
#include <span>

#include "shmc/model/matrix.hpp"

namespace shmc {

/// One regime's U(x). Threads call it concurrently.
class Potential {
 public:
  virtual ~Potential() = default;
  [[nodiscard]] virtual std::size_t dimension() const = 0;
  [[nodiscard]] virtual double energy(std::span<const double> x) const = 0;
  virtual void gradient(std::span<const double> x, std::span<double> out) const = 0;
  /// A point in the bulk of exp(-U), where chains and searches start.
  [[nodiscard]] virtual Vector centre() const { return Vector(dimension()); }
};

/// U = (x - m)' inv(Σ) (x - m) / 2. Σ is symmetrised if rounding explains its asymmetry, and must be positive definite.
class Gaussian final : public Potential {
 public:
  Gaussian(Vector mean, const Matrix& covariance);

  [[nodiscard]] std::size_t dimension() const override { return mean_.size(); }
  [[nodiscard]] double energy(std::span<const double> x) const override;
  void gradient(std::span<const double> x, std::span<double> out) const override;
  [[nodiscard]] Vector centre() const override { return mean_; }

  [[nodiscard]] const Vector& mean() const { return mean_; }
  [[nodiscard]] const Matrix& covariance() const { return covariance_; }
  [[nodiscard]] const Matrix& precision() const { return precision_; }
  /// The lower triangular W with W'W = inv(Σ), so that U = |W(x - m)|² / 2.
  [[nodiscard]] const Matrix& whitening() const { return whitening_; }
  /// log ∫ exp(-U) dx.
  [[nodiscard]] double log_normaliser() const;

 private:
  Vector mean_;
  Matrix covariance_;
  Matrix whitening_;
  Matrix precision_;
};

struct Perturbation {
  double ripple_amplitude = 0;  ///< a
  double ripple_frequency = 0;  ///< k
  double quartic = 0;           ///< b ≥ 0
};

/// A Gaussian's U, plus a Σ_j cos(k x_j) + b |x - m|⁴.
class PerturbedGaussian final : public Potential {
 public:
  PerturbedGaussian(Gaussian base, Perturbation perturbation);

  [[nodiscard]] std::size_t dimension() const override { return base_.dimension(); }
  [[nodiscard]] double energy(std::span<const double> x) const override;
  void gradient(std::span<const double> x, std::span<double> out) const override;
  [[nodiscard]] Vector centre() const override { return base_.mean(); }

  [[nodiscard]] const Gaussian& base() const { return base_; }
  [[nodiscard]] const Perturbation& perturbation() const { return perturbation_; }

 private:
  Gaussian base_;
  Perturbation perturbation_;
};

using EnergyFunction = std::function<double(std::span<const double> x)>;
using GradientFunction = std::function<void(std::span<const double> x, std::span<double> out)>;

std::shared_ptr<const Potential> make_potential(std::size_t dimension, EnergyFunction energy,
                                                GradientFunction gradient);

}  // namespace shmc
