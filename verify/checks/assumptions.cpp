#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Calls visit(regime, x, the library's gradient there), near and far.
template <class Visit>
void for_each_probe(const ReferenceModel& reference, Visit visit) {
  Vector force(reference.dimension());
  for (std::size_t i = 0; i < reference.regimes(); ++i) {
    for (std::size_t index = 0; index < 12; ++index) {
      const Vector x = reference.probe(i, 0.01 * std::pow(4, index), index);
      reference.model().mixture.potential(i).gradient(x, force);
      visit(i, x, force);
    }
  }
}

Verdict lipschitz_gradients(const Heading& heading, const ReferenceModel& reference, const Constants& constants) {
  if (std::isinf(constants.lipschitz)) return heading.verdict(reason::quartic_term());
  Comparisons comparisons;
  comparisons.blurred_by(reference.rounding() + 1e5 * reference.noise(), 1);
  const double step = reference.length() / 10;
  Vector change(reference.dimension());
  for_each_probe(reference, [&](std::size_t i, Vector x, const Vector& force) {
    add_scaled(x, step, reference.shapes()[i].axes.row(0));
    reference.model().mixture.potential(i).gradient(x, change);
    add_scaled(change, -1, force);
    comparisons.at_most("the steepest change of a gradient, against L", std::sqrt(dot(change, change)) / step,
                        constants.lipschitz * (1 + reference.rounding() + 1e5 * reference.noise()));
  });
  return comparisons.verdict(heading);
}

/// The bounded families are smooth functions of the differences U_j - U_i. Those functions have Lipschitz constants if
/// the differences are affine or grow in every direction; otherwise the rates can steepen without bound.
bool differences_are_tame(const ReferenceModel& reference) {
  const std::size_t d = reference.dimension();
  std::vector<Matrix> precisions;
  for (const Shape& shape : reference.shapes()) {
    Matrix& precision = precisions.emplace_back(d, d);
    for (std::size_t k = 0; k < d; ++k) {
      for (std::size_t r = 0; r < d; ++r)
        add_scaled(precision.row(r), shape.precisions[k] * shape.axes(k, r), shape.axes.row(k));
    }
  }
  const double zero = reference.rounding() * reference.curvature();
  for (std::size_t i = 0; i < precisions.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      Matrix difference = precisions[i];
      for (std::size_t r = 0; r < d; ++r) add_scaled(difference.row(r), -1, precisions[j].row(r));
      const Vector values = symmetric_eigensystem(difference).values;
      const bool affine = values.front() > -zero && values.back() < zero;
      if (!affine && values.front() < zero && values.back() > -zero) return false;
    }
  }
  return true;
}

Verdict regular_rates(const Heading& heading, const ReferenceModel& reference, const Constants& constants) {
  const Model& model = reference.model();
  if (model.rates.custom) return heading.verdict(reason::no_rate_bounds());
  if (reference.regimes() == 1) return heading.verdict(reason::one_regime());
  if (model.rates.scale == 0) return heading.verdict(reason::zero_rates());
  if (traits(model.rates.family).bounded && (std::isinf(constants.lipschitz) || !differences_are_tame(reference))) {
    return heading.verdict(reason::rates_may_steepen());
  }
  Comparisons comparisons;
  for_each_probe(reference, [&](std::size_t, const Vector& x, const Vector&) {
    comparisons.at_most("the rates are Lipschitz; the largest exit rate, against its bound",
                        Generator(model.mixture, model.rates, x).largest_exit_rate(),
                        reference.rate_bound() * (1 + reference.rounding()));
  });
  return comparisons.verdict(heading);
}

Verdict dissipativity(const Heading& heading, const ReferenceModel& reference, const Constants& constants) {
  Comparisons comparisons;
  const std::string label = fmt::format("with κ = {:.4g}, the most of κ|x|² - x · ∇U, against ℓ", constants.kappa);
  for_each_probe(reference, [&](std::size_t, const Vector& x, const Vector& force) {
    comparisons.at_most(label, constants.kappa * dot(x, x) - dot(x, force),
                        constants.ell + reference.rounding() * (1 + constants.ell + std::abs(dot(x, force))));
  });
  return comparisons.verdict(heading);
}

Verdict refreshment_condition(const Heading& heading, const ReferenceModel& reference, const Constants& constants) {
  if (std::isinf(constants.lipschitz)) return heading.verdict(reason::infinite_lipschitz());
  const double rate = reference.model().refreshment.rate;
  Verdict verdict =
      heading.verdict(reason::refreshment_condition(constants.lipschitz, constants.kappa_limit, constants.least_rate));
  if (!(rate > constants.least_rate)) qualify(verdict, prefix::outside_assumptions());
  verdict.estimate = rate;
  verdict.expected = constants.least_rate;
  return verdict;
}

}  // namespace

std::vector<Verdict> check_assumptions(const Model& model) {
  const ReferenceModel reference(model);
  const std::optional<Constants> constants = find_constants(reference);
  std::vector<Verdict> verdicts;
  const auto add = [&](const char* name, const char* claim, auto check) {
    const Heading heading{name, "model", claim};
    verdicts.push_back(constants ? check(heading, reference, *constants) : heading.verdict(reason::no_constants()));
  };
  add("lipschitz-gradients", "Assumption 1", lipschitz_gradients);
  add("regular-rates", "Assumption 1", regular_rates);
  add("dissipativity", "Assumption 2", dissipativity);
  add("refreshment-condition", "Equation 4.2", refreshment_condition);
  return verdicts;
}

}  // namespace shmc::verify
