#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/model/model.hpp"
#include "shmc/model/word.hpp"

namespace shmc {

/// floor(time / h), where a quotient within rounding of a whole number counts as it: 0.3 / 0.1 is three steps.
std::uint64_t step_count(double time, double h);

/// The limit on h that keeps switching Langevin's probability of staying, 1 - q_i h, from turning negative. Gibbs,
/// Barker and Metropolis rates use the family's bound on q_i. Density rates use a local search, and custom rates give
/// infinity, so each step checks too.
double largest_langevin_step(const Model& model);

/// Throws `InputError` for an invalid model or h, a word without S on several regimes, too large a Langevin step, or
/// an adjusted word with custom rates that are seen not to be reversible.
void validate(const Model& model, const Scheme& scheme, double h);

/// The paper's three. For a word with A, R or O, add `drift_for`, `refresh_for` or `thermalise_for`.
template <class T>
concept Substeps = requires(T& substeps, double t) {
  substeps.flight(t);
  substeps.kick(t);
  substeps.switch_regime(t);
};

template <Substeps T>
void apply(T& substeps, Substep substep, double t) {
  switch (substep) {
    case Substep::flight: substeps.flight(t); return;
    case Substep::kick: substeps.kick(t); return;
    case Substep::switching: substeps.switch_regime(t); return;
    case Substep::drift:  // NOLINT(bugprone-branch-clone): the three are alike only for a type that has none
      if constexpr (requires { substeps.drift_for(t); }) return static_cast<void>(substeps.drift_for(t));
      break;
    case Substep::refreshment:
      if constexpr (requires { substeps.refresh_for(t); }) return static_cast<void>(substeps.refresh_for(t));
      break;
    case Substep::thermostat:
      if constexpr (requires { substeps.thermalise_for(t); }) return static_cast<void>(substeps.thermalise_for(t));
      break;
  }
  throw InputError(std::string("these substeps have no ") + static_cast<char>(substep));
}

/// One step of a word, letter by letter, with any implementation of the substeps. `MetropolisTest` adjusts one.
template <Substeps T>
void step(T& substeps, const std::vector<Stage>& stages, double h) {
  if (stages.empty()) throw InputError("a step needs the stages of a word; switching Langevin has none");
  for (const Stage& stage : stages) apply(substeps, stage.substep, stage.fraction * h);
}

}  // namespace shmc
