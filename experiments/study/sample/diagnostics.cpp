#include "experiments/study/sample/diagnostics.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/ensemble/moments.hpp"
#include "verify/numerics/autocovariance.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::study {
namespace {

constexpr std::size_t min_draws = 12;

std::span<double> entries(Matrix& matrix) { return {matrix.data(), matrix.rows() * matrix.columns()}; }

/// Blom's score of a rank that counts from 1.
double normal_score(double rank, std::size_t count) {
  const double p = (rank - 0.375) / (static_cast<double>(count) + 0.25);
  return normal_quantile(p);
}

/// Each half of a chain as a chain, without the middle draw of an odd number.
Matrix split(const Matrix& draws) {
  const std::size_t half = draws.columns() / 2;
  Matrix halves(2 * draws.rows(), half);
  for (std::size_t c = 0; c < draws.rows(); ++c) {
    std::ranges::copy(draws.row(c).first(half), halves.row(2 * c).begin());
    std::ranges::copy(draws.row(c).last(half), halves.row(2 * c + 1).begin());
  }
  return halves;
}

double order_statistic(Matrix draws, double probability, double (*round)(double)) {
  const std::span<double> all = entries(draws);
  const auto place =
      all.begin() + static_cast<std::ptrdiff_t>(round(probability * static_cast<double>(all.size() - 1)));
  std::nth_element(all.begin(), place, all.end());
  return *place;
}

Moments moments_of(std::span<const double> values) {
  // Sums about the first value are exactly 0 for a constant.
  double shift = 0;
  for (const double value : values) shift += value - values[0];
  Moments moments{values.size(), values[0] + shift / static_cast<double>(values.size()), 0};
  for (const double value : values) moments.squared_deviations += (value - moments.mean) * (value - moments.mean);
  return moments;
}

struct Variances {
  Vector means;
  double within = 0;  // W
  double pooled = 0;  // (n - 1)/n W + B/n, which overestimates the variance until the chains have mixed
};

Variances variances_of(const Matrix& chains) {
  Variances result;
  for (std::size_t c = 0; c < chains.rows(); ++c) {
    const Moments moments = moments_of(chains.row(c));
    result.means.push_back(moments.mean);
    result.within += moments.variance() / static_cast<double>(chains.rows());
  }
  const auto n = static_cast<double>(chains.columns());
  result.pooled = (n - 1) / n * result.within + moments_of(result.means).variance();
  return result;
}

/// Geyer's initial monotone sequence: pairs of autocorrelations are summed while positive, and forced to fall.
std::optional<double> effective_size(const Matrix& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.pooled > 0)) return std::nullopt;
  const Vector covariance = autocovariance(chains, variances.means);
  const auto correlation = [&](std::size_t lag) {
    return lag == 0 ? 1 : 1 - (variances.within - covariance[lag]) / variances.pooled;
  };
  const auto pair = [&](std::size_t lag) { return correlation(lag) + correlation(lag + 1); };

  double time = -1;
  double smallest = pair(0);
  std::size_t lag = 0;
  for (; lag + 5 < chains.columns() && pair(lag) > 0; lag += 2) {
    smallest = std::min(smallest, pair(lag));
    time += 2 * smallest;
  }
  if (correlation(lag) > 0 || pair(lag) >= 0) time += correlation(lag);  // steadies an antithetic chain's estimate
  const auto total = static_cast<double>(chains.rows() * chains.columns());
  return total / std::max(time, 1 / std::log10(total));
}

std::optional<double> scale_reduction(const Matrix& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.within > 0)) return std::nullopt;
  return std::sqrt(variances.pooled / variances.within);
}

std::optional<double> quantile_size(const Matrix& draws, double probability) {
  const double quantile = order_statistic(draws, probability, std::floor);
  Matrix below = split(draws);
  for (double& value : entries(below)) value = value <= quantile ? 1 : 0;
  return effective_size(below);
}

/// Distances from the median.
Matrix folded(Matrix draws) {
  const double median = (order_statistic(draws, 0.5, std::floor) + order_statistic(draws, 0.5, std::ceil)) / 2;
  for (double& value : entries(draws)) value = std::abs(value - median);
  return draws;
}

}  // namespace

Diagnoser::Diagnoser(std::size_t chains, std::size_t draws) : scores_(chains * (draws / 2) * 2) {
  for (std::size_t n = 0; n < scores_.size() / 2; ++n) {
    scores_[n] = normal_score(static_cast<double>(n + 1), scores_.size());
    scores_[scores_.size() - 1 - n] = -scores_[n];
  }
}

void Diagnoser::rank_normalise(Matrix& draws) const {
  const std::span<double> values = entries(draws);
  std::vector<std::pair<double, std::size_t>> sorted(values.size());
  for (std::size_t n = 0; n < values.size(); ++n) sorted[n] = {values[n], n};
  std::sort(sorted.begin(), sorted.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  for (std::size_t first = 0; first < sorted.size();) {
    std::size_t end = first + 1;
    while (end < sorted.size() && sorted[end].first == sorted[first].first) ++end;
    const double mean_rank = static_cast<double>(first + 1 + end) / 2;
    const double score = end == first + 1 ? scores_.at(first) : normal_score(mean_rank, sorted.size());
    for (; first < end; ++first) values[sorted[first].second] = score;
  }
}

Diagnostics Diagnoser::operator()(const Matrix& draws) const {
  Diagnostics result;
  if (draws.columns() < min_draws) return result;
  if (const auto lower = quantile_size(draws, 0.05), upper = quantile_size(draws, 0.95); lower && upper) {
    result.ess_tail = std::min(*lower, *upper);
  }
  Matrix halves = split(draws);
  if (const auto size = effective_size(halves)) {
    result.error = std::sqrt(moments_of({draws.data(), draws.rows() * draws.columns()}).variance() / *size);
  }
  Matrix distances = folded(halves);
  rank_normalise(halves);
  rank_normalise(distances);
  result.ess_bulk = effective_size(halves);
  if (const auto bulk = scale_reduction(halves)) result.rhat = std::max(*bulk, scale_reduction(distances).value_or(0));
  return result;
}

}  // namespace shmc::study
