#pragma once

#include "shmc/study/survey.hpp"

// The word and the step size of a run that tunes itself.

namespace shmc::study {

/// The relative bias that h gives the spread of the narrowest direction: the solver's, on a Gaussian of that width.
/// Infinite where the solver finds no stationary law, and 0 for an adjusted word.
double spread_bias(const Survey& survey, const Scheme& scheme, double h);

/// The share of its steps that an adjusted word can reject without mixing much more slowly.
double tolerable_rejections(const Survey& survey, double h);

/// The step, to two digits, at which that bias is about 1%, and the masses' no more; for an adjusted word, the step at
/// which the rejections should be tolerable.
double tuned_step(const Survey& survey, const Scheme& scheme);

/// The word that leads the search of `shmc paper`, adjusted if that takes at most three times the steps.
Scheme tuned_scheme(const Survey& survey);

}  // namespace shmc::study
