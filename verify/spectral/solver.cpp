// Means under the stationary law and after some steps, and the decay rate.

#include "shmc/verify/solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "shmc/verify/target.hpp"
#include "verify/oracle/statistic.hpp"
#include "verify/spectral/equations.hpp"
#include "verify/spectral/line_profile.hpp"

namespace shmc::verify::spectral {
namespace {

using KrylovEstimator = std::function<std::vector<Estimate>(const Arnoldi&)>;

/// Grows a Krylov space until three readings in a row agree. The errors are their spread.
std::vector<Estimate> settle(Discretisation& chain, Arnoldi& krylov, const Settings& settings,
                             const KrylovEstimator& read) {
  constexpr Index batch = 3;
  constexpr Index largest = 180;
  std::vector<std::vector<Estimate>> readings;
  while (true) {
    const double n = real(krylov.size() + batch);
    const double orthogonalisation = 3 * batch * n * real(chain.size());
    const double dense_algebra = 10 * n * n * n;
    chain.work().spend(orthogonalisation + dense_algebra);
    const bool exact = !krylov.extend(batch);
    std::vector<Estimate> estimates = readings.emplace_back(read(krylov));
    if (exact) return estimates;
    if (readings.size() < 4) continue;
    bool settled = true;
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      auto& [value, error] = estimates[k];
      error += std::abs(value - readings.end()[-2][k].value) + std::abs(value - readings.end()[-3][k].value);
      const double tolerance = settings.tolerance + settings.relative * std::abs(value);
      settled = settled && error <= 3 * iteration_share * tolerance;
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

/// A grid would give a number even for a mean that does not exist, so quadrature is asked first.
double existing_mean(const Mixture& mixture, const Statistic& statistic) {
  if (const std::optional<double> mean = exact_mean(mixture, statistic)) return *mean;
  throw Unsolvable(exact_masses(mixture)
                       ? "the observable has no mean under the target, or none that quadrature can find"
                       : "the density cannot be normalised, or quadrature cannot find its integral");
}

void require_means(const Mixture& mixture, const std::vector<Statistic>& statistics) {
  for (const Statistic& statistic : statistics) {
    if (!has_ridges(statistic)) existing_mean(mixture, statistic);
  }
}

Solution stationary(const StagedProblem& problem, const std::vector<Statistic>& statistics, const Settings& settings,
                    bool subtract_target) {
  require_stationary_law(problem, statistics);
  if (statistics.empty()) return {.converged = true};
  const Mixture& mixture = problem.model.mixture;
  // For a word on other potentials than Gaussians, the grid gives the bias and quadrature the target.
  Vector targets;
  if (problem.is_langevin()) require_light_tails(problem);
  if (!problem.is_langevin() && mixture.dimension() == 1 && !mixture.is_gaussian()) {
    for (const Statistic& statistic : statistics) targets.push_back(existing_mean(mixture, statistic));
  } else {
    require_means(mixture, statistics);
  }
  return refine(problem, settings, [&](Discretisation& chain) {
    std::vector<VectorXd> phis;
    Vector bases;
    double largest = 0;
    for (std::size_t k = 0; k < statistics.size(); ++k) {
      if (targets.empty()) {
        phis.push_back(chain.function(statistics[k]));
        bases.push_back(phis[k].dot(chain.gibbs()) - (subtract_target ? chain.target(statistics[k]) : 0));
      } else {
        phis.emplace_back(chain.function_with_tails(statistics[k], targets[k]) - targets[k] * chain.one());
        bases.push_back(subtract_target ? 0 : targets[k]);
      }
      largest = std::max(largest, phis[k].norm());
    }
    const auto [excess, error] = stationary_law(chain, settings.tolerance / largest);
    std::vector<Estimate> estimates;
    for (std::size_t k = 0; k < phis.size(); ++k)
      estimates.push_back({bases[k] + phis[k].dot(excess), error * phis[k].norm()});
    return estimates;
  });
}

std::vector<Estimate> means_under(const Discretisation& chain, const VectorXd& density,
                                  const std::vector<VectorXd>& phis) {
  const double mass = chain.one().dot(density);
  // Mass that has left a grid might have gone anywhere.
  const double error = std::abs(mass - 1) < 0.01 ? 0 : std::numeric_limits<double>::infinity();
  std::vector<Estimate> estimates;
  estimates.reserve(phis.size());
  for (const VectorXd& phi : phis) estimates.push_back({phi.dot(density) / mass, error});
  return estimates;
}

/// The first strides smooth the point mass. A Krylov space serves for the rest, however many they are.
std::vector<Estimate> transient_means(Discretisation& chain, std::uint64_t steps, const std::vector<VectorXd>& phis,
                                      const Settings& settings) {
  const std::uint64_t count = steps - chain.steps_in_function();
  const std::uint64_t stride = chain.stride();
  const std::uint64_t krylov_strides = count / stride > 30 ? count / stride - 10 : 0;
  const VectorXd early = chain.steps(chain.start(), count - krylov_strides * stride, Side::density);
  if (krylov_strides == 0 || !early.allFinite()) return means_under(chain, early, phis);
  Arnoldi krylov([&](const VectorXd& u) { return chain.steps(u, stride, Side::density); }, early);
  return settle(chain, krylov, settings,
                [&](const Arnoldi& space) { return means_under(chain, space.power(krylov_strides), phis); });
}

}  // namespace

Solution stationary_means(const Problem& problem, const std::vector<Statistic>& statistics, const Settings& settings) {
  return stationary(staged(problem), statistics, settings, false);
}

Solution stationary_biases(const Problem& problem, const std::vector<Statistic>& statistics, const Settings& settings) {
  return stationary(staged(problem), statistics, settings, true);
}

Solution means_after(const Problem& problem, std::uint64_t steps, const std::vector<Statistic>& statistics,
                     const Settings& settings) {
  require_valid(staged(problem), statistics);
  if (steps == 0 || statistics.empty()) {
    const State start = starting_state(problem.model);
    Solution solution{.method = "the start itself", .converged = true};
    for (const Statistic& statistic : statistics) {
      solution.estimates.push_back({statistic(start.position, start.regime)});
    }
    return solution;
  }
  require_light_tails(staged(problem));
  require_means(problem.model.mixture, statistics);
  const auto evaluate = [&](Discretisation& chain) {
    return transient_means(chain, steps, functions(chain, statistics), settings);
  };
  return refine(staged(problem), settings, evaluate, starting_energy(problem.model));
}

Estimate decay_rate(const Problem& problem, const Settings& settings) {
  require_stationary_law(staged(problem));
  require_light_tails(staged(problem));
  const auto evaluate = [&](Discretisation& chain) {
    spectral_gap(chain);
    // On functions modulo constants.
    Arnoldi krylov([&](const VectorXd& u) { return centred(chain, chain.steps(u, chain.stride(), Side::function)); },
                   generic_function(chain));
    const double time = static_cast<double>(chain.stride()) * problem.h;
    return settle(chain, krylov, settings, [&](const Arnoldi& space) -> std::vector<Estimate> {
      const double slowest_mode = eigenvalue_moduli(from_eigen(space.projection())).front();
      return {{-std::log(slowest_mode) / time}};
    });
  };
  return refine(staged(problem), settings, evaluate).estimates.front();
}

}  // namespace shmc::verify::spectral
