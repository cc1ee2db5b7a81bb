#include "verify/spectral/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "verify/spectral/equations.hpp"
#include "verify/spectral/line_profile.hpp"

namespace shmc::verify::spectral {
namespace {

using Estimates = std::vector<Estimate>;

Estimates refine_word(const StagedProblem& problem, const std::vector<Statistic>& statistics, const Settings& settings,
                      const std::function<Estimates(Splitting&)>& evaluate, double headroom = 0) {
  require_stationary_law(problem, statistics);
  if (problem.is_langevin()) throw Unsolvable("this quantity is defined for words, not for switching Langevin");
  require_light_tails(problem);
  const auto as_word = [&](Discretisation& chain) { return evaluate(dynamic_cast<Splitting&>(chain)); };
  return refine(problem, settings, as_word, headroom).estimates;
}

/// [A, [A, B]] u.
VectorXd nested_commutator(const LinearMap& a, const LinearMap& b, const VectorXd& u) {
  const VectorXd au = a(u);
  return a(a(b(u)) - 2 * b(au)) + b(a(au));
}

/// 𝒮*ρ. From the middle of the word outwards, log(e^{X/2} e^Y e^{X/2}) = X + Y + [Y,[Y,X]]/12 - [X,[X,Y]]/24 + ...,
/// and the third-order terms of the layers add.
VectorXd third_order_term(Splitting& chain, double innermost) {
  const std::span<const Stage> stages = chain.problem().stages;
  const auto generator = [&chain](std::vector<Stage> terms) -> LinearMap {
    return [&chain, terms = std::move(terms)](const VectorXd& u) {
      VectorXd sum = VectorXd::Zero(u.size());
      for (const Stage& stage : terms) sum += stage.fraction * chain.generate(stage.substep, u);
      return sum;
    };
  };
  VectorXd term = VectorXd::Zero(chain.size());
  double weight = innermost;
  for (std::size_t outside = (stages.size() - 1) / 2; outside > 0; --outside, weight = 1.0 / 12) {
    const std::span<const Stage> middle = stages.subspan(outside, stages.size() - 2 * outside);
    const LinearMap y = generator({middle.begin(), middle.end()});
    const LinearMap x = generator({stages[outside - 1], stages[stages.size() - outside]});
    term += weight * nested_commutator(y, x, chain.gibbs()) - nested_commutator(x, y, chain.gibbs()) / 24;
  }
  return term;
}

/// W at each node of a table.
MatrixXd lyapunov(const PhaseSpaceTable& table) {
  const VectorXd squares = table.positions.colwise().squaredNorm();
  const MatrixXd squared_norms = squares.replicate(1, table.squared_speeds.size());
  return (squared_norms.rowwise() + table.squared_speeds.transpose()).array() + 1;
}

/// sup |f| / W over the bulk.
double weighted_supremum(const Splitting& chain, const VectorXd& f) {
  constexpr double bulk_energy = 6;
  double supremum = 0;
  for (Index i = 0; const Component& component : chain.problem().model.mixture.components()) {
    const Potential& potential = *component.potential;
    const PhaseSpaceTable table = chain.tabulate(f, i++, Side::function);
    const MatrixXd ratios = table.values.cwiseAbs().cwiseQuotient(lyapunov(table));
    const double ceiling = potential.energy(potential.centre()) + bulk_energy;
    for (Index p = 0; p < ratios.rows(); ++p) {
      const double kinetic = ceiling - potential.energy(as_span(table.positions.col(p)));
      for (Index q = 0; q < ratios.cols(); ++q) {
        if (table.squared_speeds(q) / 2 < kinetic) supremum = std::max(supremum, ratios(p, q));
      }
    }
  }
  return supremum;
}

/// max Σ_n tail(n) (f_{n+1} - f_n) over |f| ≤ 1 and |f_{n+1} - f_n| ≤ spacing, by dynamic programming on levels of f.
double bounded_lipschitz(const VectorXd& tail, double spacing) {
  const double moves = std::ceil(50 * spacing);  // levels are at most 1/50 apart
  const double level = spacing / moves;
  const double levels_above_zero = std::min(1 / level, moves * real(tail.size()));
  const Index levels = 2 * static_cast<Index>(levels_above_zero) + 1;
  const auto reach = static_cast<Index>(std::min(moves, real(levels)));
  VectorXd best = VectorXd::Zero(levels);
  for (const double mass : tail) {
    const VectorXd before = best;
    for (Index to = 0; to < levels; ++to) {
      for (Index from = std::max<Index>(to - reach, 0); from <= std::min(to + reach, levels - 1); ++from) {
        best(to) = std::max(best(to), before(from) + mass * level * real(to - from));
      }
    }
  }
  return best.maxCoeff();
}

/// With f = φ - μ_h(φ), it is h μ_h(f² + 2 f Σ_{k≥1} Pᵏf) = -μ_h(f (2Ψ + h f)), for the Ψ of mean zero under μ_h.
double asymptotic_variance(const Splitting& chain, const Statistic& statistic, double mean, const VectorXd& law,
                           const VectorXd& psi) {
  double variance = 0;
  for (Index i = 0; i < chain.regimes(); ++i) {
    const PhaseSpaceTable masses = chain.tabulate(law, i, Side::density);
    const PhaseSpaceTable psis = chain.tabulate(psi, i, Side::function);
    // Summed over the velocity, on which f does not depend.
    const VectorXd mass = masses.values.rowwise().sum();
    const VectorXd psi_mass = masses.values.cwiseProduct(psis.values).rowwise().sum();
    for (Index p = 0; p < mass.size(); ++p) {
      const double f = statistic(as_span(masses.positions.col(p)), static_cast<std::size_t>(i)) - mean;
      variance -= f * (2 * psi_mass(p) + chain.problem().h * f * mass(p));
    }
  }
  return variance;
}

/// The mass of `density` beyond x₁ = b, for b in the middle of each of `count` cells from `low` upwards.
VectorXd tail_masses(const Splitting& chain, const VectorXd& density, double low, double spacing, Index count) {
  Statistic beyond{.kind = Statistic::Kind::half_space, .normal = Vector(chain.reference().dimension())};
  beyond.normal[0] = 1;
  VectorXd tail(count);
  for (Index n = 0; n < count; ++n) {
    beyond.offset = low + spacing * (real(n) + 0.5);
    tail(n) = density.dot(chain.function(beyond));
  }
  return tail;
}

}  // namespace

ErrorFormula error_formula(const Problem& problem, const Statistic& statistic, const Settings& settings,
                           double innermost) {
  const double h2 = problem.h * problem.h;
  const auto estimates = refine_word(staged(problem), {statistic}, settings, [&](Splitting& chain) {
    const VectorXd phi = chain.function(statistic);
    const auto [psi, bias] = poisson_pair(chain, phi, settings.tolerance * h2);
    const VectorXd even_in_h = psi + problem.h / 2 * phi;
    const double commutators = -even_in_h.dot(third_order_term(chain, innermost));
    return Estimates{{bias.value / h2, bias.error / h2}, {commutators}};
  });
  return {estimates[0], estimates[1]};
}

PoissonSolution solve_poisson(const Problem& problem, const Statistic& statistic, const Settings& settings) {
  double residual = 0;
  const auto estimates = refine_word(staged(problem), {statistic}, settings, [&](Splitting& chain) {
    const VectorXd phi = chain.function(statistic);
    const VectorXd law = chain.gibbs() + stationary_law(chain, settings.tolerance / phi.norm()).excess;
    VectorXd psi = poisson_pair(chain, phi, settings.tolerance).psi;
    const VectorXd left_side = (chain.step(psi, Side::function) - psi) / problem.h;
    const VectorXd right_side = phi - law.dot(phi) * chain.one();
    residual = weighted_supremum(chain, left_side - right_side);
    psi -= law.dot(psi) * chain.one();
    return Estimates{{weighted_supremum(chain, psi)}};
  });
  return {estimates[0], residual};
}

Efficiency efficiency(const Problem& problem, const Statistic& statistic, const Settings& settings) {
  const auto estimates = refine_word(staged(problem), {statistic}, settings, [&](Splitting& chain) {
    const VectorXd phi = chain.function(statistic);
    const VectorXd law = chain.gibbs() + stationary_law(chain, settings.tolerance).excess;
    auto [psi, bias] = poisson_pair(chain, phi, settings.tolerance);
    psi -= law.dot(psi) * chain.one();
    return Estimates{bias, {asymptotic_variance(chain, statistic, law.dot(phi), law, psi)}};
  });
  return {estimates[0], estimates[1]};
}

Estimate transient(const Problem& problem, const Statistic& statistic, const Settings& settings) {
  const auto evaluate = [&](Splitting& chain) {
    const VectorXd phi = chain.function(statistic);
    const VectorXd law = chain.gibbs() + stationary_law(chain, settings.tolerance / phi.norm()).excess;
    const VectorXd psi = poisson_pair(chain, phi, settings.tolerance).psi;
    // Up to a constant, -Ψ is h Σ_{k≥0} Pᵏ(φ - μ_h(φ)). The step is there because a mean leaves out the start itself.
    return Estimates{{law.dot(psi) - chain.step(psi, Side::function).dot(chain.start())}};
  };
  return refine_word(staged(problem), {statistic}, settings, evaluate, starting_energy(problem.model)).front();
}

double Efficiency::error_after(double time, double transient) const {
  return std::hypot(bias.value + transient / time, std::sqrt(variance.value / time));
}

Distances distances(const StagedProblem& problem, const Settings& settings) {
  const auto estimates = refine_word(problem, {}, settings, [&](Splitting& chain) {
    const auto [excess, error] = stationary_law(chain, settings.tolerance / chain.one().norm());
    double plain = 0;
    double weighted = 0;
    double low = std::numeric_limits<double>::max();
    double high = -low;
    for (Index i = 0; i < chain.regimes(); ++i) {
      const PhaseSpaceTable table = chain.tabulate(excess, i, Side::density);
      plain += table.values.cwiseAbs().sum();
      weighted += table.values.cwiseAbs().cwiseProduct(lyapunov(table)).sum();
      low = std::min(low, table.positions.row(0).minCoeff());
      high = std::max(high, table.positions.row(0).maxCoeff());
    }
    constexpr Index cells = 400;
    const double spacing = (high - low) / cells;
    const VectorXd tail = tail_masses(chain, excess, low, spacing, cells);
    const double wasserstein = spacing * tail.cwiseAbs().sum();
    return Estimates{
        {plain, error * chain.one().norm()}, {weighted}, {bounded_lipschitz(tail, spacing)}, {wasserstein}};
  });
  return {estimates[0], estimates[1], estimates[2], estimates[3]};
}

}  // namespace shmc::verify::spectral
