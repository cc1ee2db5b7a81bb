#pragma once

#include "shmc/scheme/scheme.hpp"

namespace shmc::study {

/// Step sizes as shares of the stability limit. On a Gaussian, a scheme of order p at the share s of its limit
/// changes the variance by about sᵖ, so a scheme of first order needs smaller shares.
struct StepShares {
  double accurate = 0;    ///< sᵖ = 2%, which biases a spread by 1%
  double asymptotic = 0;  ///< sᵖ is a fifth to a quarter, so the leading term of the bias dominates
  double two_terms = 0;   ///< sᵖ is about 0.4; below it the first two powers of h describe the bias
};

inline StepShares step_shares(const Scheme& scheme) {
  constexpr StepShares first_order{.accurate = 0.02, .asymptotic = 0.2, .two_terms = 0.35};
  constexpr StepShares second_order{.accurate = 0.14, .asymptotic = 0.5, .two_terms = 0.65};
  return scheme.order() == 1 ? first_order : second_order;
}

}  // namespace shmc::study
