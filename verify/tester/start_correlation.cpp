#include "verify/tester/start_correlation.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::verify {
namespace {

/// Replaces values by their ranks, centred and scaled to unit length, so that a dot product is Spearman's correlation.
/// Equal values share a rank.
void rank(std::span<double> values) {
  cancellation_point();
  struct Entry {
    double value;
    double* place;
  };
  std::vector<Entry> sorted;
  sorted.reserve(values.size());
  for (double& value : values) sorted.push_back({value, &value});
  std::ranges::sort(sorted, {}, &Entry::value);
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto last =
        std::find_if(first + 1, sorted.end(), [&](const Entry& entry) { return entry.value > first->value; });
    const auto smaller = first - sorted.begin();
    const auto larger = sorted.end() - last;
    for (; first != last; ++first) *first->place = static_cast<double>(smaller - larger);
  }
  const double length = std::sqrt(dot(values, values));
  for (double& value : values) value = length > 0 ? value / length : 0;
}

}  // namespace

StartCorrelation::StartCorrelation(const ReferenceModel& reference, const RobustScales& scales,
                                   std::span<const State> starts, std::size_t walkers)
    : reference_(reference), scales_(scales), walkers_(walkers), first_(ranked_features(starts)) {}

double StartCorrelation::max_with(std::span<const State> states) const {
  const Matrix now = ranked_features(states);
  double largest = 0;
  for (std::size_t i = 0; i < now.rows(); ++i) largest = std::max(largest, std::abs(dot(now.row(i), first_.row(i))));
  return largest;
}

Matrix StartCorrelation::ranked_features(std::span<const State> states) const {
  const std::size_t d = reference_.dimension();
  const std::size_t groups = std::min<std::size_t>(reference_.regimes(), 12);
  Matrix values(d + 2 + groups, states.size() / walkers_);
  for (std::size_t n = 0; n < states.size(); ++n) {
    const auto& [x, v, regime] = states[n];
    const std::size_t chain = n / walkers_;
    for (std::size_t k = 0; k < d; ++k) {
      values(k, chain) += x[k];
      values(d, chain) += scales_.standard(x, k);
    }
    const double energy = reference_.energy(x, regime) - reference_.log_weight(regime);
    values(d + 1, chain) += std::isnan(energy) ? HUGE_VAL : energy;
    values(d + 2 + regime % groups, chain) += 1;
  }
  for (std::size_t i = 0; i < values.rows(); ++i) rank(values.row(i));
  return values;
}

}  // namespace shmc::verify
