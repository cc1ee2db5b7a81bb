#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/verify/checks.hpp"
#include "verify/oracle/reference_model.hpp"
#include "verify/stats/comparisons.hpp"

// What the checks share: running a sampler many times, and the states and scales to run it at.

namespace shmc::verify {

using Action = std::function<void(Block&)>;
using Observer = std::function<void(std::size_t sample, const State& end)>;

/// Applies `action` to `budget.samples` trajectories, of which number n sets out from `starts[n % starts.size()]`.
/// Lanes hold different starts, blocks are both fresh and reused, and some are not a whole number of vectors.
void run_experiment(const Sampler& sampler, const Model& model, std::span<const State> starts, const Budget& budget,
                    const Action& action, const Observer& observe);

/// Up to `count` regimes, spread from the first to the last.
std::vector<std::size_t> some_regimes(const ReferenceModel& reference, std::size_t count);

/// A moving state in that regime, at a point where it competes with the next.
State contested_state(const ReferenceModel& reference, std::size_t regime = 0);

/// The time in which `events` refreshments are expected, or 1 if there are none.
double time_for(double events, const Refreshment& refreshment);

/// A large step that switching Langevin can take.
double langevin_step(const ReferenceModel& reference);
/// `word_step` for a word. Switching Langevin takes its own, since it is undefined where an exit rate exceeds 1/h.
double step_for(const Scheme& scheme, const ReferenceModel& reference, double word_step);

/// Why a check is not applicable, if the solver, the library or the sampler refused its work.
Conclusion conclusion_of(const InputError& refusal);

/// The model with its first component alone, for words without S.
Model fit_to(const Scheme& scheme, Model model);

/// Whether some potential is not one of the library's.
bool has_own_potential(const Model& model);

/// The `Verdict::claim` of what the paper does not have.
inline constexpr const char* beyond_the_paper = "Beyond the paper";

/// The paper's equation for a scheme or a way to switch, as a `Verdict::claim`.
std::string scheme_claim(const Scheme& scheme);
std::string switching_claim(SwitchMethod method);

/// Compares two laws of the state through pairs of draws, on the first and second moments of projections and on the
/// regimes. When the laws agree each difference is symmetric, and then its studentised mean has no heavier tails than a
/// normal (Efron, 1969).
class PairedLaws {
 public:
  explicit PairedLaws(const ReferenceModel& reference);

  void add(const State& a, const State& b);
  /// `relative_slack` is in standard deviations of the differences. Each label begins with `lead`.
  void compare(Comparisons& comparisons, double relative_slack = 0, const std::string& lead = "") const;
  /// The largest difference of means, in those standard deviations, with its standard error.
  [[nodiscard]] Point largest_difference(double x) const;
  /// The largest difference of means, in the units of the slack; NaN if any is.
  [[nodiscard]] double largest_error() const;

 private:
  void evaluate(const State& state, Vector& features) const;

  Vector origin_;
  double length_;
  double rounding_;
  std::size_t groups_;
  std::vector<Vector> directions_;
  std::vector<std::string> labels_;
  std::vector<Sample> differences_;
  Vector first_;
  Vector second_;
};

}  // namespace shmc::verify
