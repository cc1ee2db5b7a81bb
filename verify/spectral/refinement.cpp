#include "verify/spectral/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "shmc/model/cancellation.hpp"
#include "verify/oracle/barrier.hpp"
#include "verify/spectral/discretisation.hpp"
#include "verify/spectral/line_profile.hpp"
#include "verify/spectral/stability.hpp"

namespace shmc::verify::spectral {
namespace {

using DiscretisationFactory = std::unique_ptr<Discretisation> (*)(const Level&);
using History = std::vector<std::vector<Estimate>>;

constexpr std::size_t levels_for_an_error = 3;
constexpr double growth = 3;  // of the work from one level to the next, roughly
constexpr double unbounded = std::numeric_limits<double>::infinity();

/// Two resolutions can agree by chance, since the error changes sign as it falls. Three seldom do. Where the changes
/// shrink slowly, as with rates that have a kink, the changes still to come are added as a geometric series. The
/// result is multiplied by `safety_factor`.
std::vector<Estimate> with_truncation_errors(const History& history, double safety_factor) {
  std::vector<Estimate> estimates = history.back();
  for (std::size_t k = 0; k < estimates.size(); ++k) {
    const auto value = [&](std::size_t back) { return history[history.size() - 1 - back][k].value; };
    const double last = std::abs(value(0) - value(1));
    const double before = std::abs(value(1) - value(2));
    const double ratio = last < 0.75 * before ? last / before : 0.75;
    const double earlier = history.size() > levels_for_an_error ? std::abs(value(2) - value(3)) : 0;
    const double still_to_come = last * ratio / (1 - ratio);
    const double truncation = std::max({last, before / 2, earlier / 8, still_to_come});
    const double rounding = 1e-14 * std::abs(value(0));
    estimates[k].error += safety_factor * truncation + rounding;
    if (!std::isfinite(last + before + estimates[k].error)) estimates[k].error = unbounded;
  }
  return estimates;
}

/// The largest error, in tolerances.
double error_in_tolerances(const std::vector<Estimate>& estimates, double tolerance, double relative) {
  double worst = 0;
  for (const auto& [value, error] : estimates) {
    if (std::isinf(error)) return unbounded;
    if (error > 0) worst = std::max(worst, error / (tolerance + relative * std::abs(value)));
  }
  return worst;
}

class Refinement {
 public:
  Refinement(const StagedProblem& problem, const Settings& settings, const Evaluation& evaluate, double headroom)
      : problem_(problem), reference_(problem.model), settings_(settings), evaluate_(evaluate), headroom_(headroom) {}

  /// Keeps the best answer of any level of this method, or of an earlier one.
  void run(DiscretisationFactory build) {
    try {
      refine_with(build);
    } catch (const Unsolvable& refusal) {
      refusal_ = refusal;
    }
  }

  [[nodiscard]] bool done() const { return best_.converged; }

  [[nodiscard]] Solution result() const {
    if (best_.estimates.empty() && refusal_) throw Unsolvable(*refusal_);
    // Changes of a tenth are not yet those of a converging sequence, so they bound nothing.
    if (best_.estimates.empty() || error_in_tolerances(best_.estimates, std::max(settings_.tolerance, 1e-3), 0.1) > 1) {
      throw Unsolvable("its answers do not settle as the resolution grows" + likely_obstacle(problem_));
    }
    return best_;
  }

 private:
  void refine_with(DiscretisationFactory build) {
    const bool uneven = build == fourier_collocation && is_uneven(problem_.model);
    History history;
    double left = settings_.work;
    double least = unbounded;
    int stalled_levels = 0;
    std::optional<double> gap_between_wells;
    for (std::size_t level = 0; stalled_levels < 2; ++level) {
      // An early level must leave enough for the ones that give it an error, so a hopeless problem is refused at once.
      const auto levels_to_come = static_cast<double>(levels_for_an_error - std::min(level + 1, levels_for_an_error));
      Work work(uneven && level < levels_for_an_error
                    ? (left + (uneven_work_factor - 1) * settings_.work) / std::pow(growth, levels_to_come)
                    : left / std::pow(1 + growth, levels_to_come));
      const std::unique_ptr<Discretisation> chain =
          build({problem_, reference_, level, headroom_, work, gap_between_wells});
      if (!chain) return;
      history.push_back(evaluate_(*chain));
      left -= work.spent();
      spent_ += work.spent();
      if (history.size() < levels_for_an_error) continue;

      const double reached =
          keep_if_best(with_truncation_errors(history, uneven ? 2 : 1), *chain, least <= best_error_);
      if (done() || growth * work.spent() > left) return;
      stalled_levels = reached < least ? 0 : stalled_levels + 1;
      least = std::min(least, reached);
    }
  }

  double keep_if_best(const std::vector<Estimate>& estimates, const Discretisation& chain, bool finer) {
    const double reached = error_in_tolerances(estimates, settings_.tolerance, settings_.relative);
    // A finer level that only disagrees more is the better informed. One that is far worse has broken down.
    if (reached < (finer ? 10 : 1) * best_error_) {
      best_error_ = reached;
      best_ = {estimates, chain.description(), static_cast<std::size_t>(chain.size()), spent_, reached <= 1};
    }
    return reached;
  }

  const StagedProblem& problem_;
  ReferenceModel reference_;
  const Settings& settings_;
  const Evaluation& evaluate_;
  double headroom_;
  double spent_ = 0;
  Solution best_;
  double best_error_ = unbounded;
  std::optional<Unsolvable> refusal_;
};

std::vector<DiscretisationFactory> allowed(Method wanted) {
  switch (wanted) {
    case Method::automatic: return {hermite_galerkin, fourier_collocation};
    case Method::hermite: return {hermite_galerkin};
    case Method::fourier: return {fourier_collocation};
  }
  throw InputError("unknown spectral method");
}

std::vector<DiscretisationFactory> methods(const StagedProblem& problem, Method wanted) {
  const Mixture& mixture = problem.model.mixture;
  if (problem.is_langevin()) return {langevin_grid};
  std::vector<DiscretisationFactory> factories = allowed(wanted);
  if (!mixture.is_gaussian()) std::erase(factories, &hermite_galerkin);
  if (mixture.dimension() > 1) std::erase(factories, &fourier_collocation);
  if (factories.empty()) {
    throw Unsolvable("Hermite-Galerkin needs Gaussian components, and Fourier collocation needs one dimension");
  }
  return factories;
}

}  // namespace

bool is_uneven(const Model& model) {
  if (model.mixture.dimension() > 1) return false;
  if (model.mixture.is_gaussian()) {
    const Vector curvatures = gaussian_curvatures(model.mixture);
    return curvatures.front() > 25 * curvatures.back();
  }
  if (highest_barrier(model.mixture) > 2) return true;
  Vector widths;
  for (const LineProfile& profile : line_profiles(model.mixture)) {
    const Interval near = profile.below(6);
    const Interval far = profile.below(24);
    const double spread = (far.high - far.low) / widths.emplace_back(near.high - near.low);  // 2 for a Gaussian
    if (spread < 1.7 || spread > 2.4) return true;
  }
  return std::ranges::max(widths) > 5 * std::ranges::min(widths);
}

void Work::spend(double amount) {
  cancellation_point();
  spent_ += amount;
  if (!(spent_ <= allowed_)) throw Unsolvable("the problem needs more arithmetic than it is allowed");
}

Solution refine(const StagedProblem& problem, const Settings& settings, const Evaluation& evaluate, double headroom) {
  if (!(settings.tolerance > 0)) throw InputError("the spectral tolerance must be positive");
  if (!(settings.relative >= 0)) throw InputError("the relative spectral tolerance must be at least 0");
  require_smooth_and_stable(problem);
  Refinement refinement(problem, settings, evaluate, headroom);
  for (const DiscretisationFactory build : methods(problem, settings.method)) {
    if (!refinement.done()) refinement.run(build);
  }
  return refinement.result();
}

}  // namespace shmc::verify::spectral
