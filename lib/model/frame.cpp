#include "shmc/model/frame.hpp"

#include <algorithm>
#include <cmath>

#include "lib/model/dense.hpp"
#include "lib/model/placed.hpp"
#include "lib/require.hpp"

namespace shmc {
namespace {

using detail::PlacedPotential;
using detail::require;

Vector place(const Placement& placement, std::span<const double> y) {
  Vector x(y.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) x[i] += placement.factor(i, j) * y[j];
    x[i] += placement.centre[i];  // last, so that a distant centre rounds the sum once
  }
  return x;
}

/// b ← inv(L) b, by forward substitution.
void solve_lower(const Matrix& lower, std::span<double> b) {
  for (std::size_t i = 0; i < b.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) b[i] -= lower(i, j) * b[j];
    b[i] /= lower(i, i);
  }
}

Vector unplace(const Placement& placement, std::span<const double> x) {
  Vector y(x.size());
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = x[i] - placement.centre[i];
  solve_lower(placement.factor, y);
  return y;
}

double log_determinant(const Matrix& lower) {
  double sum = 0;
  for (std::size_t i = 0; i < lower.rows(); ++i) sum += std::log(lower(i, i));
  return sum;
}

/// The covariance of y is inv(L) Σ inv(L)' = G G', for G = inv(W L) and the Gaussian's whitening W. Built from W, it is
/// the law that the original energy computes, even where Σ is nearly singular, and it is symmetric to the last digit.
Gaussian placed_gaussian(const Gaussian& gaussian, const Placement& placement) {
  const Matrix whitening = detail::product(gaussian.whitening(), placement.factor);
  Matrix columns(whitening.rows(), whitening.rows());  // G', a column of G to a row
  for (std::size_t k = 0; k < columns.rows(); ++k) {
    columns(k, k) = 1;
    solve_lower(whitening, columns.row(k));
  }
  return {unplace(placement, gaussian.mean()), detail::product(detail::transposed(columns), columns)};
}

void validate(const Placement& placement) {
  const auto& [centre, factor] = placement;
  require(factor.rows() == centre.size() && factor.columns() == centre.size(), "a frame's centre has ", centre.size(),
          " entries but its factor is ", factor.rows(), " by ", factor.columns());
  const auto finite = [](double entry) { return std::isfinite(entry); };
  const auto zero = [](double entry) { return entry == 0; };
  for (std::size_t i = 0; i < centre.size(); ++i) {
    require(finite(centre[i]) && std::ranges::all_of(factor.row(i), finite), "a frame must be finite");
    require(factor(i, i) > 0 && std::ranges::all_of(factor.row(i).subspan(i + 1), zero),
            "a frame's factor must be lower triangular with a positive diagonal, and row ", i + 1, " is not");
  }
}

}  // namespace

double PlacedPotential::energy(std::span<const double> y) const { return original_->energy(place(placement_, y)); }

void PlacedPotential::gradient(std::span<const double> y, std::span<double> out) const {
  original_->gradient(place(placement_, y), out);
  for (std::size_t j = 0; j < out.size(); ++j) {
    out[j] *= placement_.factor(j, j);
    for (std::size_t i = j + 1; i < out.size(); ++i) out[j] += placement_.factor(i, j) * out[i];
  }
}

Vector PlacedPotential::centre() const { return unplace(placement_, original_->centre()); }

Frame::Frame(std::vector<Placement> placements) : placements_(std::move(placements)) {
  for (const Placement& each : placements_) validate(each);
}

const Placement& Frame::placement(std::size_t regime, std::size_t dimension) const {
  const std::size_t index = placements_.size() == 1 ? 0 : regime;
  require(index < placements_.size(), "the frame has no placement for regime ", regime + 1);
  require(placements_[index].centre.size() == dimension, "the frame has dimension ", placements_[index].centre.size(),
          ", not ", dimension);
  return placements_[index];
}

Mixture Frame::transform(const Mixture& mixture) const {
  if (placements_.empty()) return mixture;
  require(placements_.size() == 1 || placements_.size() == mixture.regimes(), "the frame has ", placements_.size(),
          " placements but the mixture has ", mixture.regimes(), " regimes");
  std::vector<Component> components = mixture.components();
  for (std::size_t i = 0; i < components.size(); ++i) {
    const Placement& own = placement(i, mixture.dimension());
    components[i].log_weight += log_determinant(own.factor);
    if (const Gaussian* gaussian = mixture.gaussian(i)) {
      components[i].potential = std::make_shared<Gaussian>(placed_gaussian(*gaussian, own));
    } else {
      components[i].potential = std::make_shared<PlacedPotential>(components[i].potential, own);
    }
  }
  return Mixture(std::move(components));
}

Model Frame::transform(const Model& model) const {
  if (placements_.empty()) return model;
  require(!model.rates.custom, "custom rates run in the original frame only");
  Model moved = model;
  moved.mixture = transform(model.mixture);
  moved.start = starting_state(model);
  moved.start.position = from_original(moved.start.position, moved.start.regime);
  return moved;
}

Vector Frame::to_original(std::span<const double> y, std::size_t regime) const {
  return placements_.empty() ? Vector(y.begin(), y.end()) : place(placement(regime, y.size()), y);
}

Vector Frame::from_original(std::span<const double> x, std::size_t regime) const {
  return placements_.empty() ? Vector(x.begin(), x.end()) : unplace(placement(regime, x.size()), x);
}

}  // namespace shmc
