#pragma once

#include <functional>
#include <vector>

#include "shmc/verify/theorems.hpp"

namespace shmc::verify {

/// All of the theorems' checks. A model that is costly to solve gets three larger steps, and the expansion of SEBES
/// only. The solver runs on threads, and the sampler on the calling thread alone.
std::vector<Verdict> check_theorems(const Sampler& sampler, const Model& model, const Budget& budget);

/// H, H/2, H/4 and so on. Throws `InputError` for fewer than three.
Vector step_sizes(const TheoremSubject& subject);

/// Cuts the target off its centre, where symmetry cannot hide a bias.
spectral::Statistic uneven_half_space(const Model& model);

/// What is left of a check once the solver has made its predictions: the part that runs the sampler. The sampler must
/// outlive it.
using PreparedCheck = std::function<Verdict()>;
PreparedCheck prepare_against_solver(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget);
PreparedCheck prepare_relaxation(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget);

}  // namespace shmc::verify
