#include "experiments/study/bias/study.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/command/console.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::study {
namespace {

const Words& method_names() {
  static const Words names{"ensemble", "time-average", "spectral"};
  return names;
}

/// From 0.6 of the limit, where the bias stands clear of the noise, to 0.2, where its leading term rules.
Vector default_step_sizes(const Model& model, const Curve& curve) {
  double limit = curve.stability_limit;
  if (curve.scheme.is_langevin()) limit = std::min(limit / 2, 1.5 * largest_langevin_step(model));
  Vector sizes;
  for (const double fraction : {0.6, 0.46, 0.35, 0.26, 0.2}) sizes.push_back(round_to_digits(fraction * limit, 2));
  return sizes;
}

Curve plan_curve(const Study& study, const Scheme& scheme) {
  Curve curve{scheme, scheme.name(), scheme.is_langevin() ? 1 : 2, stability_limit(scheme, study.scales)};
  Vector sizes = study.settings.step_sizes;
  if (sizes.empty()) sizes = default_step_sizes(study.file.model, curve);
  for (const double h : sizes) {
    validate(study.file.model, scheme, h);
    if (std::ranges::count(curve.rows, h, &Row::h) == 0) curve.rows.push_back({.h = h});
  }
  return curve;
}

}  // namespace

std::string_view name(Method method) { return method_names().at(static_cast<std::size_t>(method)); }
Method parse_method(std::string_view word) { return static_cast<Method>(parse_choice("method", word, method_names())); }

void Study::add_warning(std::optional<std::string> warning) {
  if (!warning) return;
  warn(*warning);
  warnings.push_back(std::move(*warning));
}

std::optional<double> Study::bias(const Row& row) const {
  if (!row.estimate || !target) return std::nullopt;
  return *row.estimate - *target;
}

bool Study::diverged() const {
  return std::ranges::any_of(curves, [](const Curve& curve) {
    return std::ranges::any_of(curve.rows, [](const Row& row) { return !row.estimate; });
  });
}

Study plan_study(ModelFile file, BiasSettings settings) {
  if (settings.schemes.empty()) settings.schemes.emplace_back("SEBES");
  const Mixture mixture = file.model.mixture;
  Quantity quantity = parse_quantity(settings.observable, mixture);
  Study study{std::move(file), std::move(settings), std::move(quantity), find_scales(mixture)};
  for (const Scheme& scheme : study.settings.schemes) {
    if (std::ranges::count(study.curves, scheme.name(), &Curve::name) > 0) continue;
    study.curves.push_back(plan_curve(study, scheme));
  }

  if (const auto target = verify::exact_target(mixture)) {
    study.masses = target->masses;
    study.target = exact_mean(mixture, study.quantity, *target);
  }
  if (!study.target) {
    study.add_warning(
        "there is no exact target: quadrature for a ripple or quartic reaches three dimensions at most, and only if "
        "it converges. The order comes from differences between step sizes");
  }
  for (const Curve& curve : study.curves) {
    for (const Row& row : curve.rows) study.add_warning(stability_warning(curve.scheme, row.h, study.scales));
  }
  if (!std::ranges::all_of(study.settings.schemes, &Scheme::is_langevin)) {
    study.add_warning(refreshment_warning(study.file.model, study.scales));
  }
  return study;
}

}  // namespace shmc::study
