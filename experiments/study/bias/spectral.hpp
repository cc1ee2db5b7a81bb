#pragma once

#include "experiments/study/bias/inquiry.hpp"

namespace shmc::study {

/// The model in the frame, and the observable on it.
struct Subject {
  Model model;
  verify::spectral::Statistic statistic;
};

/// Leaves out the components that no run visits, as the survey's scales do. The solver would have to resolve each,
/// and be stable in it.
Subject visited_part(const Inquiry& inquiry);

/// Fills in every row without sampling.
void solve(Inquiry& inquiry);

}  // namespace shmc::study
