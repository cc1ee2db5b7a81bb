#pragma once

#include "shmc/verify/budget.hpp"
#include "shmc/verify/sampler.hpp"
#include "shmc/verify/verdict.hpp"

// Checks that call only `advance`, and read only positions and regimes. They hold for any potential.

namespace shmc::verify {

/// Every coordinate changes, and every regime that overlaps another is left. Only the budget's seed is used.
Verdict check_movement(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);
/// Trajectories from one start part ways, and a long one does not run in a cycle.
Verdict check_fresh_paths(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);
/// There is no bias at three step sizes.
Verdict check_invariance(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);
/// The bias falls at least as fast as h^`order`.
Verdict check_stationary_order(const Sampler& sampler, const Model& model, const Scheme& scheme, int order,
                               const Budget& budget);

/// Runs one of those checks. If the chain is too slow to judge, as between regimes far apart, it is judged again in a
/// frame that gives each regime its own centre and scales.
Verdict check_in_some_frame(const Model& model, const Budget& budget,
                            const std::function<Verdict(const Model&, const Budget&)>& check);

}  // namespace shmc::verify
