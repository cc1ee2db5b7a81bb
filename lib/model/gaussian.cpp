#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "lib/model/dense.hpp"
#include "lib/require.hpp"
#include "shmc/model/potential.hpp"

namespace shmc {
namespace {

using detail::require;

// Asymmetry is judged as a correlation, so the units of the coordinates do not matter. The allowance covers a matrix
// that was computed in single precision.
Matrix symmetrised(Matrix covariance) {
  constexpr double rounding = 1e-6;
  for (std::size_t i = 0; i < covariance.rows(); ++i) {
    require(covariance(i, i) > 0 && std::isfinite(covariance(i, i)),
            "the covariance is not positive definite: diagonal entry ", i + 1, " is ", covariance(i, i));
    for (std::size_t j = 0; j < i; ++j) {
      const double lower = covariance(i, j);
      const double upper = covariance(j, i);
      require(std::isfinite(lower) && std::isfinite(upper), "the covariance is not finite at (", j + 1, ", ", i + 1,
              ")");
      require(std::abs(lower - upper) <= rounding * std::sqrt(covariance(i, i)) * std::sqrt(covariance(j, j)),
              "the covariance is asymmetric: entry (", j + 1, ", ", i + 1, ") is ", upper, " but (", i + 1, ", ", j + 1,
              ") is ", lower);
      covariance(i, j) = covariance(j, i) = lower + (upper - lower) / 2;
    }
  }
  return covariance;
}

/// The squares of `Rows` entries of W (x - m). Their sums advance side by side, since one alone waits on each addition.
template <std::size_t Rows>
void add_white_squares(const Gaussian& gaussian, std::span<const double> x, std::size_t first, double& squares) {
  std::array<double, Rows> white{};
  for (std::size_t j = 0; j < first + Rows; ++j) {
    const double offset = x[j] - gaussian.mean()[j];
    for (std::size_t r = 0; r < Rows; ++r) white[r] += gaussian.whitening()(first + r, j) * offset;
  }
  for (const double entry : white) squares += entry * entry;
}

}  // namespace

Gaussian::Gaussian(Vector mean, const Matrix& covariance) : mean_(std::move(mean)) {
  const std::size_t d = mean_.size();
  require(d > 0, "the mean is empty");
  require(std::ranges::all_of(mean_, [](double entry) { return std::isfinite(entry); }), "the mean is not finite");
  require(covariance.rows() == d && covariance.columns() == d, "the mean has ", d, " entries but the covariance is ",
          covariance.rows(), " by ", covariance.columns());
  covariance_ = symmetrised(covariance);
  auto whitening = detail::inverse_cholesky_factor(covariance_);
  require(whitening.has_value(), "the covariance is not positive definite: it is indefinite or singular");
  whitening_ = std::move(*whitening);
  precision_ = detail::product(detail::transposed(whitening_), whitening_);
  // Σ_kk inv(Σ)_kk = 1 / (1 - R²) for coordinate k regressed on the others. Near 1/ε only rounding kept Σ definite.
  for (std::size_t k = 0; k < d; ++k) {
    require(covariance_(k, k) * precision_(k, k) < 1 / (16 * std::numeric_limits<double>::epsilon()),
            "the covariance is not positive definite: it is singular to rounding in coordinate ", k + 1);
  }
}

double Gaussian::energy(std::span<const double> x) const {
  constexpr std::size_t group = 4;
  double squares = 0;
  std::size_t row = 0;
  for (; row + group <= mean_.size(); row += group) add_white_squares<group>(*this, x, row, squares);
  for (; row < mean_.size(); ++row) add_white_squares<1>(*this, x, row, squares);
  return squares / 2;
}

void Gaussian::gradient(std::span<const double> x, std::span<double> out) const {
  std::ranges::fill(out, 0.0);
  for (std::size_t j = 0; j < mean_.size(); ++j) {
    const double offset = x[j] - mean_[j];
    for (std::size_t i = 0; i < mean_.size(); ++i) out[i] += precision_(j, i) * offset;
  }
}

double Gaussian::log_normaliser() const {
  double sum = 0;
  for (std::size_t i = 0; i < mean_.size(); ++i) sum += std::log(2 * std::numbers::pi) / 2 - std::log(whitening_(i, i));
  return sum;
}

}  // namespace shmc
