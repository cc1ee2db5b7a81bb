#include "verify/spectral/discretisation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "shmc/model/cancellation.hpp"

namespace shmc::verify::spectral {

VectorXd Discretisation::steps(VectorXd u, std::uint64_t count, Side side) {
  for (; count > 0; --count) u = step(std::move(u), side);
  return u;
}

Matrix Discretisation::switching(const VectorXd& x, Duration t) const {
  cancellation_point();
  const Matrix rates = reference_.generator(as_span(x));
  for (std::size_t i = 0; i < rates.rows(); ++i) {
    if (!std::isfinite(rates(i, i))) throw Unsolvable("a switching rate is not finite");
  }
  return t ? transition_probabilities(rates, *t) : rates;
}

VectorXd Splitting::step(VectorXd u, Side side) {
  const auto run = [&](const Stage& stage) { advance(stage.substep, stage.fraction * problem_.h, u, side); };
  if (side == Side::density) {
    std::for_each(problem_.stages.begin(), problem_.stages.end(), run);
  } else {
    std::for_each(problem_.stages.rbegin(), problem_.stages.rend(), run);
  }
  return u;
}

// Only refreshment damps fine detail, at a rate of at most λ.
std::uint64_t Splitting::stride() const {
  return static_cast<std::uint64_t>(std::clamp(1.5 / (problem_.model.refreshment.rate * problem_.h), 1.0, 200.0));
}

}  // namespace shmc::verify::spectral
