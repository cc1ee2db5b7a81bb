#include <algorithm>
#include <cmath>

#include "shmc/study/bias.hpp"

namespace shmc::study {

// A palindrome's bias has only even powers of h, and Langevin's has all, so either way the order doubles.
BiasCurve extrapolate(const BiasCurve& curve, bool sampled) {
  BiasCurve result{curve.scheme, curve.name + "+Richardson", 2 * curve.theoretical_order, curve.stability_limit,
                   curve.trajectories};
  result.steps_per_h = 3;
  const double weight = 1 / (std::pow(2, curve.theoretical_order) - 1);
  for (const BiasRow& coarse : curve.rows) {
    const auto fine = std::ranges::find(curve.rows, coarse.h / 2, &BiasRow::h);
    if (fine == curve.rows.end()) continue;
    BiasRow& row = result.rows.emplace_back(BiasRow{.h = coarse.h, .diverged = coarse.diverged + fine->diverged});
    if (!coarse.estimate || !fine->estimate) continue;
    row.estimate = *fine->estimate + weight * (*fine->estimate - *coarse.estimate);
    const double from_fine = (1 + weight) * fine->error;
    const double from_coarse = weight * coarse.error;
    row.error = sampled ? std::hypot(from_fine, from_coarse) : from_fine + from_coarse;
  }
  return result;
}

}  // namespace shmc::study
