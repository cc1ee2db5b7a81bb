#pragma once

#include "experiments/study/bias/study.hpp"

namespace shmc::study {

/// Fits each curve's order and, given a tolerance, recommends a step size. Warns where either cannot be trusted.
void interpret(Study& study);

/// The order p of estimate ≈ limit + C h^p with the limit unknown, so that only differences between step sizes count.
/// The 95% interval is the profile likelihood's. Empty if the rows do not bound it; it takes three at least.
std::optional<verify::OrderFit> order_from_differences(const std::vector<Row>& rows);

/// From the biases, or from differences if there is no target.
std::optional<verify::OrderFit> fitted_order(const Study& study, const Curve& curve);

/// The largest h, up to the largest that was run, below which the fitted |bias| plus two standard errors stays within
/// the tolerance. The fit has the theory's two leading powers of h. Empty if the rows cannot determine it.
std::optional<Recommendation> recommend(const Study& study, const Curve& curve, double tolerance);

/// Counted on a short chain, since whether a cached gradient survives a step can depend on the switching.
double gradients_per_step(const Model& model, const Scheme& scheme, double h, std::uint64_t seed,
                          std::uint64_t steps = 200);

}  // namespace shmc::study
