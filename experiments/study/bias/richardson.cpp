#include "experiments/study/bias/richardson.hpp"

#include <algorithm>
#include <cmath>

namespace shmc::study {

void add_half_steps(Study& study) {
  for (Curve& curve : study.curves) {
    for (const Row& row : std::vector(curve.rows)) {
      if (std::ranges::count(curve.rows, row.h / 2, &Row::h) == 0) curve.rows.push_back({.h = row.h / 2});
    }
  }
}

// A palindrome's bias has only even powers of h, and Langevin's has all, so either way the order doubles.
Curve extrapolate(const Curve& curve, bool sampled) {
  Curve result{curve.scheme, curve.name + "+Richardson", 2 * curve.theoretical_order, curve.stability_limit,
               curve.trajectories};
  result.steps_per_h = 3;
  const double weight = 1 / (std::pow(2, curve.theoretical_order) - 1);
  for (const Row& coarse : curve.rows) {
    const auto fine = std::ranges::find(curve.rows, coarse.h / 2, &Row::h);
    if (fine == curve.rows.end()) continue;
    Row& row = result.rows.emplace_back(Row{.h = coarse.h, .diverged = coarse.diverged + fine->diverged});
    if (!coarse.estimate || !fine->estimate) continue;
    row.estimate = *fine->estimate + weight * (*fine->estimate - *coarse.estimate);
    const double from_fine = (1 + weight) * fine->error;
    const double from_coarse = weight * coarse.error;
    row.error = sampled ? std::hypot(from_fine, from_coarse) : from_fine + from_coarse;
  }
  return result;
}

void add_extrapolations(Study& study) {
  for (const Curve& curve : std::vector(study.curves)) {
    study.curves.push_back(extrapolate(curve, study.settings.method != Method::spectral));
  }
}

}  // namespace shmc::study
