#include "experiments/study/bias/spectral.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "experiments/study/bias/observable.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

namespace spectral = verify::spectral;

/// The widest component's width, in the user's units.
double width(const Survey& survey) {
  if (survey.frame.placements().empty()) return survey.scales.widest;
  double widest = 0;
  for (const ComponentSummary& component : survey.atlas->components) {
    for (std::size_t k = 0; component.matters && k < survey.model.mixture.dimension(); ++k) {
      widest = std::max(widest, component.deviation(k));
    }
  }
  return widest;
}

double unit(const BiasContext& context) {
  const spectral::Statistic& statistic = context.study.settings.observable.statistic;
  const double spread = statistic.formula ? observable_spread(context) : 0;
  return spread > 0 ? spread : std::pow(width(context.survey), statistic.degree());
}

/// In the observable's own units. A stationary bias falls with h, and keeps three digits or so as it does.
double default_accuracy(const BiasContext& context, const BiasCurve& curve, double h) {
  const BiasSettings& settings = context.study.settings;
  const double fall = settings.time ? 1 : std::pow(5 * h / curve.stability_limit, curve.theoretical_order);
  return 5e-6 * unit(context) * std::clamp(fall, 1e-5, 1.0);
}

/// Gives a warning if the accuracy was not met.
std::optional<Finding> solve_row(const BiasContext& context, const SolverInput& input, const BiasCurve& curve,
                                 BiasRow& row) {
  const BiasSettings& asked = context.study.settings;
  const spectral::Problem problem{input.model, curve.scheme, row.h};
  const spectral::Settings settings{.tolerance = asked.accuracy.value_or(default_accuracy(context, curve, row.h)),
                                    .work = asked.accuracy ? 4e10 : 1e10};
  if (asked.time) row.steps = step_count(*asked.time, row.h);
  try {
    const spectral::Solution solution = row.steps ? means_after(problem, *row.steps, {input.statistic}, settings)
                                                  : stationary_means(problem, {input.statistic}, settings);
    row.estimate = solution.estimates[0].value;
    const double rounding = 1e-13 * (unit(context) + std::abs(*row.estimate));
    row.error = std::max(solution.estimates[0].error, rounding);
    if (solution.converged) return std::nullopt;
    return Finding{FindingKind::accuracy_not_met,
                   {{"scheme", curve.name},
                    {"h", row.h},
                    {"accuracy", settings.tolerance},
                    {"error", row.error},
                    {"method", solution.method}},
                   {{"accuracy", rounded(2 * row.error, 1)}}};
  } catch (const spectral::Unsolvable& refusal) {
    throw SettingError(
        {FindingKind::beyond_solver, {{"scheme", curve.name}, {"h", row.h}}, {Remedy{"method", "time-average"}}},
        fmt::format("{}, h = {:g}: {}. ", curve.name, row.h, refusal.what()));
  }
}

}  // namespace

SolverInput visited_part(const BiasContext& context) {
  const Survey& survey = context.survey;
  SolverInput input{survey.model, context.study.settings.observable.statistic};
  const bool of_a_regime = input.statistic.kind == spectral::Statistic::Kind::regime_mass;
  const std::size_t watched = of_a_regime ? input.statistic.index : survey.model.start.regime;
  const std::vector<Placement>& all = survey.frame.placements();
  input.model.start = starting_state(survey.model);
  // Custom rates and formulas know regimes by their numbers.
  const bool numbered =
      survey.model.rates.custom || (input.statistic.formula && input.statistic.formula->reads_regime());
  std::vector<Component> components;
  std::vector<Placement> placements;
  for (std::size_t i = 0; i < survey.model.mixture.regimes(); ++i) {
    if (!is_visited(survey, i) && i != watched && !numbered) continue;
    if (i == survey.model.start.regime) input.model.start.regime = components.size();
    if (of_a_regime && i == watched) input.statistic.index = components.size();
    components.push_back(survey.model.mixture.components()[i]);
    if (!all.empty()) placements.push_back(all[all.size() == 1 ? 0 : i]);
  }
  input.model.mixture = Mixture(std::move(components));
  input.statistic.frame = Frame(std::move(placements));
  return input;
}

void solve(BiasContext& context) {
  const SolverInput input = visited_part(context);
  std::vector<std::pair<const BiasCurve*, BiasRow*>> rows;
  for (BiasCurve& curve : context.study.curves) {
    for (BiasRow& row : curve.rows) rows.emplace_back(&curve, &row);
  }
  std::vector<std::optional<Finding>> warnings(rows.size());
  std::mutex mutex;
  double done = 0;
  context.handler.progress("solving", 0);
  parallel_for(rows.size(), context.executor.threads, [&](std::uint64_t n) {
    warnings[n] = solve_row(context, input, *rows[n].first, *rows[n].second);
    const std::scoped_lock lock(mutex);
    context.handler.progress("solving", ++done / static_cast<double>(rows.size()));
  });
  for (const auto& warning : warnings) context.warn(warning);
}

}  // namespace shmc::study
