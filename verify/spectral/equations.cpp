#include "verify/spectral/equations.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "verify/oracle/barrier.hpp"
#include "verify/spectral/line_profile.hpp"
#include "verify/spectral/stability.hpp"

namespace shmc::verify::spectral {
namespace {

/// Solves (I - P) u + a (b · u) / stride = right side, and gives the norm of the residual. The added term, with a and
/// b the two null vectors of I - P or near them, makes the system regular.
std::pair<VectorXd, double> solve(Discretisation& chain, Side side, const VectorXd& right_side, double residual) {
  const VectorXd& a = side == Side::density ? chain.gibbs() : chain.one();
  const VectorXd& b = side == Side::density ? chain.one() : chain.gibbs();
  const auto apply = [&](const VectorXd& u) -> VectorXd {
    chain.work().spend(100 * static_cast<double>(u.size()));  // orthogonalisation
    return u - chain.step(u, side) + a * (b.dot(u) / static_cast<double>(chain.stride()));
  };
  const VectorXd weights = side == Side::density ? chain.residual_weights() : VectorXd::Ones(chain.size());
  const auto weigh = [&](const VectorXd& u) -> VectorXd { return u.cwiseProduct(weights); };
  const auto unfold = [&](const VectorXd& y) { return chain.precondition(y.cwiseQuotient(weights), side); };
  const auto [solution, left] =
      gmres([&](const VectorXd& y) { return weigh(apply(unfold(y))); }, weigh(right_side), residual);
  return {unfold(solution), left};
}

/// The gap that refreshment gives where it suits the frequencies. Far smaller gaps are refused.
double usual_gap(const Discretisation& chain) { return 0.1 / static_cast<double>(chain.stride()); }

/// The least gap of an oscillator along a component's axis. Its first moments shrink by at least the square root of the
/// factor for the second, whose gap is about h min(λ sin²φ / 2, 2ω² / (λ(1 - cos φ))).
double gap_within_wells(const Discretisation& chain) {
  const StagedProblem& problem = chain.problem();
  double gap = usual_gap(chain);
  for (const Shape& shape : chain.reference().shapes()) {
    for (const double curvature : shape.precisions) {
      const Oscillator oscillator{problem.stages, problem.model.refreshment, curvature};
      if (oscillator.is_unstable(problem.h)) continue;  // a Hessian at one point does not decide stability
      gap = std::min(gap, 1 - std::sqrt(oscillator.growth(problem.h)));
    }
  }
  return std::max(gap, std::numeric_limits<double>::epsilon());
}

/// The chance of each regime after a step from μ held in each.
MatrixXd lumped_by_regime(Discretisation& chain) {
  const auto part = [&](auto& u, Index i) { return u.segment(chain.begin(i), chain.begin(i + 1) - chain.begin(i)); };
  MatrixXd lumped(chain.regimes(), chain.regimes());
  for (Index i = 0; i < chain.regimes(); ++i) {
    VectorXd density = VectorXd::Zero(chain.size());
    part(density, i) = part(chain.gibbs(), i);
    density = chain.step(density / chain.one().dot(density), Side::density);
    for (Index j = 0; j < chain.regimes(); ++j) lumped(i, j) = part(chain.one(), j).dot(part(density, j));
    lumped(i, i) += 1 - lumped.row(i).sum();
  }
  return lumped;
}

double gap_between_regimes(Discretisation& chain) {
  if (chain.regimes() == 1) return 1;
  const MatrixXd lumped = lumped_by_regime(chain);
  if (!lumped.allFinite()) throw Unsolvable("a regime has too little mass to resolve");
  // The lazy chain has half the gap, and no eigenvalue near -1.
  const MatrixXd lazy = (lumped + MatrixXd::Identity(chain.regimes(), chain.regimes())) / 2;
  const double gap = 2 * (1 - eigenvalue_moduli(from_eigen(lazy))[1]);
  if (gap < 1e-7 * usual_gap(chain)) {
    throw Unsolvable("the regimes exchange too little mass to fix their long-run shares",
                     Unsolvable::Obstacle::slow_mixing);
  }
  return gap;
}

/// A barrier of height b shrinks the gap by up to e⁻ᵇ, and the residual of wrong masses in the wells with it. Two steps
/// of inverse iteration measure that gap: the first brings out the slow modes, even those of light wells. A potential
/// with barriers is held on a grid, where a product of vectors is the product of functions.
double gap_between_wells(Discretisation& chain) {
  const auto too_slow = [] {
    return Unsolvable("the wells of a potential exchange too little mass to fix their long-run shares",
                      Unsolvable::Obstacle::slow_mixing);
  };
  const Mixture& mixture = chain.problem().model.mixture;
  if (highest_barrier(mixture) <= 2) return 1;
  const auto impassable = [](const LineProfile& profile) {
    return profile.barrier_height() > 1.5 * max_barrier_height;
  };
  if (mixture.dimension() == 1 && std::ranges::all_of(line_profiles(mixture), impassable)) throw too_slow();
  VectorXd density = generic_function(chain).cwiseProduct(chain.gibbs());
  double gap = 1;
  for (const double accuracy : {1e-6, 1e-3}) {
    const auto [next, residual] = solve(chain, Side::density, density, accuracy * density.norm());
    gap = density.lpNorm<1>() / next.lpNorm<1>();
    const bool solved = residual <= 10 * accuracy * density.norm();
    // A grid loses about 1e-7 of the usual gap at its edge, and that loss would set the masses of slower wells.
    const bool above_the_loss = gap > 1e-6 * usual_gap(chain);
    if (!solved || !above_the_loss) throw too_slow();
    density = next - chain.one().dot(next) * chain.gibbs();
  }
  return gap;
}

}  // namespace

VectorXd centred(const Discretisation& chain, const VectorXd& function) {
  return function - chain.gibbs().dot(function) * chain.one();
}

VectorXd generic_function(const Discretisation& chain) {
  using Kind = Statistic::Kind;
  const Mixture& mixture = chain.problem().model.mixture;
  VectorXd sum = VectorXd::Zero(chain.size());
  double weight = 1;
  const auto add = [&](Kind kind, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) {
      sum += std::sqrt(++weight) * centred(chain, chain.function({kind, k})).normalized();
    }
  };
  add(Kind::coordinate, mixture.dimension());
  add(Kind::coordinate_square, mixture.dimension());
  add(Kind::regime_mass, mixture.regimes() - 1);
  return sum;
}

double spectral_gap(Discretisation& chain) {
  const double least = std::min(gap_within_wells(chain), gap_between_regimes(chain));
  std::optional<double>& measured = chain.gap_between_wells();
  if (!measured) measured = gap_between_wells(chain);
  return std::min(least, *measured);
}

StationaryLaw stationary_law(Discretisation& chain, double tolerance) {
  const double gap = spectral_gap(chain);
  const VectorXd defect = chain.step(chain.gibbs(), Side::density) - chain.gibbs();
  const auto [change, residual] = solve(chain, Side::density, defect, iteration_share * tolerance * gap);
  // A grid loses a little mass at its edge, which the system returns as μ.
  const double lost = chain.one().dot(change);
  if (!(std::abs(lost) < 0.01)) return {change, std::numeric_limits<double>::infinity()};
  const double rounding = std::numeric_limits<double>::epsilon() * chain.gibbs().norm();  // of the defect
  return {(change - lost * chain.gibbs()) / (1 + lost), (residual + rounding) / gap};
}

// Pair (I - P) u + (μ · u) / stride = φ - μ(φ) with μ_h: the second term is the bias, and Ψ = -h u.
PoissonPair poisson_pair(Discretisation& chain, const VectorXd& function, double tolerance) {
  spectral_gap(chain);
  const double scale = chain.gibbs().norm();
  const auto [u, residual] =
      solve(chain, Side::function, centred(chain, function), iteration_share * tolerance / scale);
  const Estimate bias{chain.gibbs().dot(u) / static_cast<double>(chain.stride()), residual * scale};
  return {-chain.problem().h * u, bias};
}

}  // namespace shmc::verify::spectral
