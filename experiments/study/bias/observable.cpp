#include "experiments/study/bias/observable.hpp"

#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/scheme/chain.hpp"
#include "verify/numerics/power_series.hpp"

namespace shmc::study {
namespace {

using verify::spectral::Statistic;

/// y ← c + L y. It is `Frame::to_original` in place, since a time average calls it at every step.
void place(const Placement& placement, Vector& y) {
  for (std::size_t i = y.size(); i-- > 0;) {
    const std::span<const double> row = placement.factor.row(i);
    double sum = 0;
    for (std::size_t j = 0; j <= i; ++j) sum += row[j] * y[j];
    y[i] = sum + placement.centre[i];
  }
}

[[noreturn]] void rethrow_in_regime(const UndefinedValue& error, const NamedModel& named, std::size_t regime) {
  throw UndefinedValue(fmt::format("in regime {}, {}", named.number(regime), error.what()));
}

/// The power of the distance by which the observable grows in a tail. It is 0 for one that stays of its usual size.
double growth_in(const Tail& tail, std::size_t regime, const Statistic& statistic, double spread) try {
  const double near = std::abs(statistic(tail.near, regime));
  const double far = std::abs(statistic(tail.far, regime));
  return far - near > 100 * spread ? log_log_slope(tail_stride, far, 1, near) : 0;
} catch (const UndefinedValue&) {
  return std::numeric_limits<double>::infinity();
}

/// The formula of a bounded observable: whether a coordinate is within one deviation of its centre.
std::string bulk_indicator(const ComponentSummary& component, std::size_t axis) {
  return fmt::format("abs(x{}-({:.3g}))<{:.2g}", axis + 1, component.placement.centre[axis], component.deviation(axis));
}

}  // namespace

Observable to_observable(const Statistic& statistic, const BiasContext& context) {
  const Frame& frame = context.survey.frame;
  if (statistic.kind == Statistic::Kind::squared_norm && frame.placements().empty()) return squared_norm();
  const bool reads_position = statistic.kind != Statistic::Kind::regime_mass;
  const std::vector<Placement> placements = reads_position ? frame.placements() : std::vector<Placement>{};
  return [statistic, placements, has_diverged = DivergenceTest(context.survey.model), named = context.study.named](
             const States& states, std::span<double> values) {
    Vector x(states.position.rows());
    for (std::size_t n = 0; n < values.size(); ++n) {
      const auto regime = static_cast<std::size_t>(states.regime[n]);
      for (std::size_t k = 0; k < x.size(); ++k) x[k] = states.position(k, n);
      if (!placements.empty()) place(placements[placements.size() == 1 ? 0 : regime], x);
      try {
        values[n] = statistic(x, regime);
      } catch (const UndefinedValue& error) {
        State state;
        states.read(n, state);
        if (!has_diverged(state)) rethrow_in_regime(error, named, regime);
        values[n] = std::numeric_limits<double>::quiet_NaN();
      }
    }
  };
}

double observable_spread(const BiasContext& context) {
  constexpr std::size_t draws = 1000;
  Random random({derive_seed(0, "observable")});
  const std::vector<ComponentSummary>& components = context.survey.atlas->components;
  Vector masses;
  for (const ComponentSummary& component : components) masses.push_back(component.mass);
  Vector values;
  double mean = 0;
  while (values.size() < draws) {
    const std::size_t regime = pick(masses, random.uniform());
    try {
      mean +=
          values.emplace_back(context.study.settings.observable.statistic(components[regime].draw(random), regime)) /
          draws;
    } catch (const UndefinedValue& error) {
      rethrow_in_regime(error, context.study.named, regime);
    }
  }
  double spread = 0;
  for (const double value : values) spread += std::abs(value - mean) / draws;
  return spread;
}

void check_observable_moments(BiasContext& context) {
  const Quantity& observable = context.study.settings.observable;
  const std::vector<ComponentSummary>& components = context.survey.atlas->components;
  const double spread = observable_spread(context);
  std::optional<Finding> warning;
  for (std::size_t i = 0; i < components.size(); ++i) {
    for (const Tail& tail : components[i].tails) {
      const double growth = components[i].matters ? growth_in(tail, i, observable.statistic, spread) : 0;
      if (growth == 0 || !tail.lacks_moment(2 * growth)) continue;
      const bool has_mean = !tail.lacks_moment(growth);
      const Finding finding{has_mean ? FindingKind::observable_without_variance : FindingKind::observable_without_mean,
                            {{"observable", observable.name},
                             {"component", real(context.study.named.number(i))},
                             {"coordinate", real(tail.axis + 1)},
                             {"tail_index", tail.index}},
                            {{"observable", bulk_indicator(components[i], tail.axis)}}};
      if (!has_mean) throw SettingError(finding);
      if (!warning) warning = finding;
    }
  }
  context.lacks_variance = warning.has_value();
  context.warn(warning);
}

}  // namespace shmc::study
