#include "verify/oracle/spectral/solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "verify/oracle/barrier.hpp"
#include "verify/oracle/spectral/equations.hpp"

namespace shmc::verify::spectral {
namespace {

using Kind = Statistic::Kind;

/// The share of a tolerance that an iteration may use. Truncation has the rest.
constexpr double iteration_share = 0.03;

/// The spectral radius of a step on the second moments (x², xv, v²) of an oscillator of squared frequency `stiffness`.
double second_moment_growth(const Model& model, const std::string& scheme, double h, double stiffness) {
  if (scheme == "langevin") return std::pow(1 - h * stiffness / 2, 2);
  const auto [rate, angle] = model.refreshment;
  // In units where the frequency is 1.
  const double omega = std::sqrt(stiffness);
  const double damping = rate / omega;
  const double t = omega * duration(scheme, 'E', h);
  const Matrix flight = exponential({{0, 2 * t, 0},
                                     {0, t * damping * (std::cos(angle) - 1), t},
                                     {0, 0, -t * damping * std::pow(std::sin(angle), 2)}});
  const double s = omega * duration(scheme, 'B', h);
  const Matrix kick{{1, 0, 0}, {-s, 1, 0}, {s * s, -2 * s, 1}};
  Matrix step{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (const char letter : scheme) {
    if (letter != 'S') step = product(letter == 'E' ? flight : kick, step);
  }
  return to_eigen(step).allFinite() ? eigenvalue_moduli(step).front() : std::numeric_limits<double>::infinity();
}

bool is_unstable(const Model& model, const std::string& scheme, double h, double stiffness) {
  return scheme == "langevin" ? h * stiffness >= 4 : second_moment_growth(model, scheme, h, stiffness) > 1 + 1e-9;
}

/// The squared frequencies of the components' Gaussian parts.
Vector stiffnesses(const Model& model) {
  Vector all;
  const ReferenceModel reference(model);
  for (const Shape& shape : reference.shapes()) {
    if (shape.exact) all.insert(all.end(), shape.precisions.begin(), shape.precisions.end());
  }
  return all;
}

/// The gap that refreshment gives where it suits the frequencies. Far smaller gaps are refused.
double usual_gap(const Discretisation& chain) { return 0.1 / static_cast<double>(chain.stride()); }

/// The least gap of an oscillator along a component's axis. Its first moments shrink by at least the square root of the
/// factor for the second, whose gap is about h min(λ sin²φ / 2, 2ω² / (λ(1 - cos φ))).
double gap_within_wells(const Discretisation& chain) {
  const auto& [model, scheme, h] = chain.problem();
  double gap = usual_gap(chain);
  for (const Shape& shape : chain.reference().shapes()) {
    for (const double stiffness : shape.precisions) {
      if (is_unstable(model, scheme, h, stiffness)) continue;  // a Hessian at one point does not decide stability
      gap = std::min(gap, 1 - std::sqrt(second_moment_growth(model, scheme, h, stiffness)));
    }
  }
  return std::max(gap, std::numeric_limits<double>::epsilon());
}

/// The gap of the chain lumped by regime.
double gap_between_regimes(Discretisation& chain) {
  const Index m = chain.regimes();
  if (m == 1) return 1;
  const auto part = [&](const VectorXd& u, Index i) {
    return u.segment(chain.begin(i), chain.begin(i + 1) - chain.begin(i));
  };
  MatrixXd lumped(m, m);
  for (Index i = 0; i < m; ++i) {
    VectorXd density = VectorXd::Zero(chain.size());
    density.segment(chain.begin(i), chain.begin(i + 1) - chain.begin(i)) = part(chain.gibbs(), i);
    density = chain.step(density / chain.one().dot(density), Side::density);
    for (Index j = 0; j < m; ++j) lumped(i, j) = part(chain.one(), j).dot(part(density, j));
    lumped(i, i) += 1 - lumped.row(i).sum();
  }
  if (!lumped.allFinite()) throw Unsolvable("a regime has too little mass to resolve");
  // The lazy chain has no eigenvalue near -1.
  const double between = 2 * (1 - eigenvalue_moduli(from_eigen((lumped + MatrixXd::Identity(m, m)) / 2))[1]);
  if (between < 1e-7 * usual_gap(chain))
    throw Unsolvable("the regimes exchange too little mass to fix their long-run shares");
  return between;
}

/// Solves (I - P) u + a (b · u) / stride = right side, and gives the norm of the residual. The added term, with a and
/// b the two null vectors of I - P or near them, makes the system regular.
std::pair<VectorXd, double> solve(Discretisation& chain, Side side, const VectorXd& right_side, double residual) {
  const VectorXd& a = side == Side::density ? chain.gibbs() : chain.one();
  const VectorXd& b = side == Side::density ? chain.one() : chain.gibbs();
  const auto apply = [&](const VectorXd& u) -> VectorXd {
    chain.work().spend(100 * static_cast<double>(u.size()));  // orthogonalisation
    return u - chain.step(u, side) + a * (b.dot(u) / static_cast<double>(chain.stride()));
  };
  const VectorXd weights = side == Side::density ? chain.emphasis() : VectorXd::Ones(chain.size());
  const auto weigh = [&](const VectorXd& u) -> VectorXd { return u.cwiseProduct(weights); };
  const auto unfold = [&](const VectorXd& y) { return chain.precondition(y.cwiseQuotient(weights), side); };
  const auto [solution, left] =
      gmres([&](const VectorXd& y) { return weigh(apply(unfold(y))); }, weigh(right_side), residual);
  return {unfold(solution), left};
}

VectorXd centred(const Discretisation& chain, const VectorXd& function) {
  return function - chain.gibbs().dot(function) * chain.one();
}

/// A smooth function of mean zero with no symmetry, so that it has a part in each slow mode.
VectorXd generic_function(const Discretisation& chain) {
  const Mixture& mixture = chain.problem().model.mixture;
  VectorXd sum = VectorXd::Zero(chain.size());
  double weight = 1;
  const auto add = [&](Kind kind, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k)
      sum += std::sqrt(++weight) * centred(chain, chain.function({kind, k})).normalized();
  };
  add(Kind::coordinate, mixture.dimension());
  add(Kind::coordinate_square, mixture.dimension());
  add(Kind::regime_mass, mixture.regimes() - 1);
  return sum;
}

/// A barrier of height b shrinks the gap by up to e⁻ᵇ, and the residual of wrong masses in the wells with it. Two steps
/// of inverse iteration measure that gap: the first brings out the slow modes, even those of light wells. A potential
/// with barriers is held on a grid, where a product of vectors is the product of functions.
double gap_between_wells(Discretisation& chain) {
  if (highest_barrier(chain.problem().model.mixture) <= 2) return 1;
  VectorXd density = generic_function(chain).cwiseProduct(chain.gibbs());
  double gap = 1;
  for (const double accuracy : {1e-6, 1e-3}) {
    const auto [next, residual] = solve(chain, Side::density, density, accuracy * density.norm());
    gap = density.lpNorm<1>() / next.lpNorm<1>();
    // A grid loses about 1e-7 of the usual gap at its edge, and that loss would set the masses of slower wells.
    if (!(residual <= 10 * accuracy * density.norm() && gap > 1e-6 * usual_gap(chain))) {
      throw Unsolvable("the wells of a potential exchange too little mass to fix their long-run shares");
    }
    density = next - chain.one().dot(next) * chain.gibbs();
  }
  return gap;
}

/// About the least fraction by which a step shrinks a perturbation. Throws if the chain barely mixes.
double spectral_gap(Discretisation& chain) {
  return std::min({gap_within_wells(chain), gap_between_regimes(chain), gap_between_wells(chain)});
}

using Reading = std::function<std::vector<Estimate>(const Arnoldi&)>;

/// Grows a Krylov space until three readings in a row agree. The errors are their spread.
std::vector<Estimate> settle(Discretisation& chain, Arnoldi& krylov, const Settings& settings, const Reading& read) {
  constexpr Index batch = 3;
  constexpr Index largest = 180;
  std::vector<std::vector<Estimate>> readings;
  while (true) {
    const auto n = static_cast<double>(krylov.size() + batch);
    chain.work().spend(n * (3 * batch * static_cast<double>(chain.size()) + 10 * n * n));
    const bool exact = !krylov.extend(batch);
    std::vector<Estimate> estimates = readings.emplace_back(read(krylov));
    if (exact) return estimates;
    if (readings.size() < 4) continue;
    bool settled = true;
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      auto& [value, error] = estimates[k];
      error += std::abs(value - readings.end()[-2][k].value) + std::abs(value - readings.end()[-3][k].value);
      settled = settled && error <= 3 * iteration_share * (settings.tolerance + settings.relative * std::abs(value));
    }
    if (settled || krylov.size() >= largest) return estimates;
  }
}

std::vector<VectorXd> functions(const Discretisation& chain, const std::vector<Statistic>& statistics) {
  std::vector<VectorXd> all;
  all.reserve(statistics.size());
  for (const Statistic& statistic : statistics) all.push_back(chain.function(statistic));
  return all;
}

Solution stationary(const Problem& problem, const std::vector<Statistic>& statistics, const Settings& settings,
                    bool subtract_target) {
  require_stationary_law(problem, statistics);
  return refine(problem, settings, [&](Discretisation& chain) {
    const std::vector<VectorXd> phis = functions(chain, statistics);
    double largest = 0;
    for (const VectorXd& phi : phis) largest = std::max(largest, phi.norm());
    const auto [excess, error] = stationary_law(chain, settings.tolerance / largest);
    std::vector<Estimate> estimates;
    for (std::size_t k = 0; k < phis.size(); ++k) {
      const double base = phis[k].dot(chain.gibbs()) - (subtract_target ? chain.target(statistics[k]) : 0);
      estimates.push_back({base + phis[k].dot(excess), error * phis[k].norm()});
    }
    return estimates;
  });
}

}  // namespace

double Statistic::operator()(std::span<const double> x, std::size_t regime) const {
  switch (kind) {
    case Kind::squared_norm: return dot(x, x);
    case Kind::coordinate: return x[index];
    case Kind::coordinate_square: return x[index] * x[index];
    case Kind::regime_mass: return regime == index ? 1 : 0;
    case Kind::half_space: break;
  }
  return dot(normal, x) > offset ? 1 : 0;
}

void require_valid(const Problem& problem, const std::vector<Statistic>& statistics) {
  validate(problem.model);
  const Mixture& mixture = problem.model.mixture;
  const std::string& word = problem.scheme;
  const auto has = [&](char letter) { return word.find(letter) != std::string::npos; };
  if (word != "langevin" && (word.find_first_not_of("EBS") != std::string::npos || !has('E') || !has('B') ||
                             (!has('S') && mixture.regimes() > 1))) {
    throw InputError(
        fmt::format("the scheme \"{}\" must hold E, B and, with several regimes, S, and nothing else", word));
  }
  if (!(problem.h > 0) || std::isinf(problem.h)) throw InputError("h must be positive and finite");
  for (const Statistic& statistic : statistics) {
    const bool fits =
        statistic.kind == Kind::half_space
            ? statistic.normal.size() == mixture.dimension() && to_eigen(statistic.normal).norm() > 0
            : statistic.index < (statistic.kind == Kind::regime_mass ? mixture.regimes() : mixture.dimension());
    if (!fits) throw InputError("an observable does not fit the model");
  }
  if (mixture.dimension() > 3) {
    throw Unsolvable(fmt::format("it handles at most 3 dimensions, and the model has {}", mixture.dimension()));
  }
}

void require_stationary_law(const Problem& problem, const std::vector<Statistic>& statistics) {
  require_valid(problem, statistics);
  if (problem.scheme != "langevin" && problem.model.refreshment.rate == 0) {
    throw Unsolvable("without refreshment the chain need not have one stationary law");
  }
  for (const double stiffness : stiffnesses(problem.model)) {
    if (is_unstable(problem.model, problem.scheme, problem.h, stiffness)) {
      throw Unsolvable(fmt::format("h = {:g} is past the stability limit of {}, which is {:.4g}", problem.h,
                                   problem.scheme, stability_limit(problem.model, problem.scheme)));
    }
  }
}

double stability_limit(const Model& model, const std::string& scheme) {
  double limit = std::numeric_limits<double>::infinity();
  for (const double stiffness : stiffnesses(model)) {
    const auto unstable = [&](double h) { return is_unstable(model, scheme, h, stiffness); };
    // Bands of instability can be narrow, so walk up to the first before bisecting.
    double low = 0.1 * std::min(1 / stiffness, 1 / std::sqrt(stiffness));
    while (low < limit && !unstable(1.01 * low)) low *= 1.01;
    double high = 1.01 * low;
    while (high - low > 1e-10 * high) (unstable((low + high) / 2) ? high : low) = (low + high) / 2;
    limit = std::min(limit, high);
  }
  return limit;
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
  return {-chain.problem().h * u, {chain.gibbs().dot(u) / static_cast<double>(chain.stride()), residual * scale}};
}

Solution stationary_means(const Problem& problem, const std::vector<Statistic>& statistics, const Settings& settings) {
  return stationary(problem, statistics, settings, false);
}

Solution stationary_biases(const Problem& problem, const std::vector<Statistic>& statistics, const Settings& settings) {
  return stationary(problem, statistics, settings, true);
}

Solution means_after(const Problem& problem, std::uint64_t steps, const std::vector<Statistic>& statistics,
                     const Settings& settings) {
  require_valid(problem, statistics);
  const State start = starting_state(problem.model);
  if (steps == 0) {
    Solution solution{.method = "the start itself", .converged = true};
    for (const Statistic& statistic : statistics)
      solution.estimates.push_back({statistic(start.position, start.regime)});
    return solution;
  }
  const Potential& potential = problem.model.mixture.potential(start.regime);
  const double headroom = std::max(0.0, potential.energy(start.position) - potential.energy(potential.centre())) +
                          to_eigen(start.velocity).squaredNorm() / 2;
  const auto evaluate = [&](Discretisation& chain) {
    const std::vector<VectorXd> phis = functions(chain, statistics);
    const auto means = [&](const VectorXd& density) {
      std::vector<Estimate> estimates;
      estimates.reserve(phis.size());
      const double mass = chain.one().dot(density);
      // Mass that has left a grid might have gone anywhere.
      const double error = std::abs(mass - 1) < 0.01 ? 0 : std::numeric_limits<double>::infinity();
      for (const VectorXd& phi : phis) estimates.push_back({phi.dot(density) / mass, error});
      return estimates;
    };
    const std::uint64_t count = steps - chain.steps_in_function();
    const std::uint64_t stride = chain.stride();
    // The first strides smooth the point mass. A Krylov space serves for the rest, however many they are.
    const std::uint64_t strides = count / stride > 30 ? count / stride - 10 : 0;
    const VectorXd early = chain.steps(chain.start(), count - strides * stride, Side::density);
    if (strides == 0 || !early.allFinite()) return means(early);
    Arnoldi krylov([&](const VectorXd& u) { return chain.steps(u, stride, Side::density); }, early);
    return settle(chain, krylov, settings, [&](const Arnoldi& space) { return means(space.power(strides)); });
  };
  return refine(problem, settings, evaluate, headroom);
}

Estimate decay_rate(const Problem& problem, const Settings& settings) {
  require_stationary_law(problem);
  const auto evaluate = [&](Discretisation& chain) {
    spectral_gap(chain);
    // On functions modulo constants.
    Arnoldi krylov([&](const VectorXd& u) { return centred(chain, chain.steps(u, chain.stride(), Side::function)); },
                   generic_function(chain));
    const double time = static_cast<double>(chain.stride()) * problem.h;
    return settle(chain, krylov, settings, [&](const Arnoldi& space) -> std::vector<Estimate> {
      return {{-std::log(eigenvalue_moduli(from_eigen(space.projection())).front()) / time}};
    });
  };
  return refine(problem, settings, evaluate).estimates.front();
}

}  // namespace shmc::verify::spectral
