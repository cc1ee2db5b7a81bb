#pragma once

#include "experiments/study/bias/inquiry.hpp"

namespace shmc::study {

/// From the biases, or from differences between step sizes if there is no target.
std::optional<verify::OrderFit> fitted_order(const BiasStudy& study, const BiasCurve& curve);

/// Judges a curve's order and, given a tolerance, recommends a step size. Warns where either cannot be trusted.
void advise(Inquiry& inquiry, BiasCurve& curve);

}  // namespace shmc::study
