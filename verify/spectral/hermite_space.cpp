#include "verify/spectral/hermite_space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::verify::spectral {
namespace {

using std::numbers::pi;

MatrixXd whitening(const RegimeBasis& regime) { return regime.frequencies.asDiagonal() * regime.axes.transpose(); }

std::vector<RegimeBasis> make_frames(const ReferenceModel& reference, const HermiteBasis& basis) {
  std::vector<RegimeBasis> bases;
  Vector log_masses;
  for (const Shape& shape : reference.shapes()) {
    const MatrixXd axes = to_eigen(shape.axes).transpose();
    const VectorXd frequencies = to_eigen(shape.precisions).cwiseSqrt();
    log_masses.push_back(reference.log_weight(bases.size()) - std::log(frequencies.prod()));
    bases.push_back({to_eigen(shape.mean), axes, frequencies, 0, basis.rotations(axes)});
  }
  const Vector masses = softmax(log_masses);
  for (std::size_t i = 0; i < bases.size(); ++i) bases[i].mass = masses[i];
  return bases;
}

/// The Hermite coefficients of 1{y > edge}.
VectorXd step_profile(double edge, Index degree) {
  edge = std::clamp(edge, -40.0, 40.0);
  const MatrixXd values = hermite_polynomials(to_eigen(Vector{edge}), degree);
  VectorXd profile(degree + 1);
  profile(0) = std::erfc(edge / std::numbers::sqrt2) / 2;
  for (Index n = 1; n <= degree; ++n) {
    profile(n) = std::exp(-edge * edge / 2) * values(n - 1) / std::sqrt(2 * pi * real(n));
  }
  return profile;
}

}  // namespace

MatrixXd RegimeBasis::colouring() const { return axes * frequencies.cwiseInverse().asDiagonal(); }

MatrixXd RegimeBasis::whiten(const MatrixXd& points) const {
  return multiply(whitening(*this), points.colwise() - mean);
}

MatrixXd RegimeBasis::precision() const { return multiply(whitening(*this), whitening(*this), true); }

VectorXd RegimeBasis::density(const MatrixXd& points) const {
  const double peak = mass * frequencies.prod() / std::pow(2 * pi, real(mean.size()) / 2);
  const MatrixXd y = whiten(points);
  return peak * (-0.5 * y.colwise().squaredNorm().transpose()).array().exp();
}

HermiteSpace::HermiteSpace(const ReferenceModel& reference, Index degree)
    : degree_(degree),
      basis_(static_cast<Index>(reference.dimension()), degree),
      regimes_(make_frames(reference, basis_)) {
  for (Index n = 0; n <= degree; ++n) block_starts_.push_back(block_starts_.back() + rows(n) * columns(n));
}

Index HermiteSpace::at(Index i, Index alpha, Index beta) const {
  const Index n = basis_.degree(beta);
  const Index column = beta - basis_.up_to(n - 1);
  return block(i, n) + column * rows(n) + alpha;
}

void HermiteSpace::for_each_mode(const std::function<void(Index alpha, Index beta)>& visit) const {
  for (Index beta = 0; beta < basis_.size(); ++beta) {
    for (Index alpha = 0; alpha < rows(basis_.degree(beta)); ++alpha) visit(alpha, beta);
  }
}

// The ridge's s is mean + deviation · z, for a standard normal z along one direction in y, and z² = 1 + √2 H₂(z).
VectorXd HermiteSpace::expand(const Ridge& ridge, Index i) const {
  const VectorXd form = to_eigen(ridge.direction);
  const VectorXd direction = multiply(regime(i).colouring(), form, true);
  const double mean = form.dot(regime(i).mean);
  const double deviation = direction.norm();
  VectorXd profile = VectorXd::Zero(ridge.jump == 0 ? 3 : degree_ + 1);
  profile(0) = ridge.polynomial_mean(mean, deviation * deviation);
  profile(1) = (ridge.linear + 2 * ridge.square * mean) * deviation;
  profile(2) = ridge.square * std::numbers::sqrt2 * deviation * deviation;
  if (ridge.jump != 0) profile += ridge.jump * step_profile((ridge.edge - mean) / deviation, degree_);
  return basis_.ridge(direction / deviation, profile);
}

}  // namespace shmc::verify::spectral
