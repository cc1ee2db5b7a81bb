#pragma once

#include "shmc/study/survey.hpp"

namespace shmc::study {

/// The relative bias that h gives the spread of the narrowest direction: the solver's, on a Gaussian of that width.
/// Infinite where the solver finds no stationary law.
double spread_bias(const Survey& survey, const Scheme& scheme, double h);

/// The step, to two digits, at which that bias is about 1%, and the masses' no more.
double tuned_step(const Survey& survey, const Scheme& scheme);

}  // namespace shmc::study
