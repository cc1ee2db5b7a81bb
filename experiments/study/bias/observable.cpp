#include "experiments/study/bias/observable.hpp"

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

}  // namespace

Observable to_observable(const Statistic& statistic, const Frame& frame) {
  if (statistic.kind == Statistic::Kind::squared_norm && frame.placements().empty()) return squared_norm();
  const bool reads_position = statistic.kind != Statistic::Kind::regime_mass;
  const std::vector<Placement> placements = reads_position ? frame.placements() : std::vector<Placement>{};
  return [statistic, placements](const States& states, std::span<double> values) {
    Vector x(states.position.rows());
    for (std::size_t n = 0; n < values.size(); ++n) {
      const auto regime = static_cast<std::size_t>(states.regime[n]);
      for (std::size_t k = 0; k < x.size(); ++k) x[k] = states.position(k, n);
      if (!placements.empty()) place(placements[placements.size() == 1 ? 0 : regime], x);
      values[n] = statistic(x, regime);
    }
  };
}

}  // namespace shmc::study
