#pragma once

#include "experiments/study/bias/context.hpp"

namespace shmc::study {

/// From the biases, or from differences between step sizes if there is no target.
std::optional<verify::OrderFit> fitted_order(const BiasStudy& study, const BiasCurve& curve);

/// The largest h, up to the largest that was run, below which the fitted |bias| plus two standard errors stays within
/// the tolerance. The fit has the theory's two leading powers of h. Empty if the rows cannot determine it.
std::optional<Recommendation> recommend(const BiasContext& context, const BiasCurve& curve, double tolerance);

/// The rows of an adjusted word that accept most steps and show no bias.
std::vector<BiasRow> sound_rows(const BiasStudy& study, const BiasCurve& curve);

/// Judges a curve's order and, given a tolerance, recommends a step size. Warns where either cannot be trusted.
void advise(BiasContext& context, BiasCurve& curve);

}  // namespace shmc::study
