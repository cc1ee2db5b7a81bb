#include "verify/oracle/spectral/discretisation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace shmc::verify::spectral {

VectorXd Discretisation::steps(VectorXd u, std::uint64_t count, Side side) {
  for (; count > 0; --count) u = step(std::move(u), side);
  return u;
}

Matrix Discretisation::switching(const VectorXd& x, std::optional<double> t) const {
  const Matrix rates = reference_.generator(as_span(x));
  for (std::size_t i = 0; i < rates.rows(); ++i) {
    if (!std::isfinite(rates(i, i))) throw Unsolvable("a switching rate is not finite");
  }
  return t ? transition_probabilities(rates, *t) : rates;
}

VectorXd Splitting::step(VectorXd u, Side side) {
  std::string word = problem_.scheme;
  if (side == Side::function) std::ranges::reverse(word);
  for (const char letter : word) advance(letter, u, side);
  return u;
}

// Only refreshment damps fine detail, at a rate of at most λ.
std::uint64_t Splitting::stride() const {
  return static_cast<std::uint64_t>(std::clamp(1.5 / (problem_.model.refreshment.rate * problem_.h), 1.0, 200.0));
}

double duration(const std::string& word, char letter, double h) {
  return h / static_cast<double>(std::max<std::ptrdiff_t>(std::ranges::count(word, letter), 1));
}

}  // namespace shmc::verify::spectral
