#include "experiments/study/bias/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiments/study/analysis/linear_algebra.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

std::vector<Row> usable(std::vector<Row> rows) {
  std::erase_if(rows, [](const Row& row) { return !row.estimate; });
  return rows;
}

/// estimate - `offset` ≈ Σ_k c_k (h/largest h)^powers[k].
std::optional<LinearFit> fit_powers(const std::vector<Row>& rows, const Vector& powers, double offset) {
  if (rows.size() < powers.size()) return std::nullopt;
  const double largest = std::ranges::max(rows, {}, &Row::h).h;
  Matrix design(rows.size(), powers.size());
  Vector values;
  Vector errors;
  for (std::size_t n = 0; n < rows.size(); ++n) {
    for (std::size_t k = 0; k < powers.size(); ++k) design(n, k) = std::pow(rows[n].h / largest, powers[k]);
    values.push_back(*rows[n].estimate - offset);
    // The floor keeps a noise-free row from taking all the weight.
    errors.push_back(std::hypot(rows[n].error, 1e-5 * values.back()));
  }
  return fit_linear(design, values, errors);
}

/// Birge's ratio, squared: how much the variances must grow for the fit to explain its residuals.
double excess_variance(const LinearFit& fit, std::size_t points) {
  const std::size_t degrees = points - fit.coefficients.size();
  return degrees == 0 ? 1 : std::max(1.0, fit.chi_square / static_cast<double>(degrees));
}

struct Prediction {
  double bias = 0;
  double error = 0;

  [[nodiscard]] double bound() const { return std::abs(bias) + 2 * error; }
};

/// A power of 0 is the unknown target, which is no part of the bias.
Prediction predict(const LinearFit& fit, const Vector& powers, double relative_h, double excess) {
  const auto basis = [&](std::size_t k) { return powers[k] == 0 ? 0 : std::pow(relative_h, powers[k]); };
  double bias = 0;
  double variance = 0;
  for (std::size_t j = 0; j < powers.size(); ++j) {
    bias += fit.coefficients[j] * basis(j);
    for (std::size_t k = 0; k < powers.size(); ++k) variance += basis(j) * fit.covariance(j, k) * basis(k);
  }
  return {bias, std::sqrt(std::max(0.0, variance * excess))};
}

double round_down_to_two_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return round_to_digits(std::floor(value / unit + 1e-9) * unit, 2);
}

std::optional<std::string> order_warning(const Study& study, const Curve& curve) {
  if (!curve.order) {
    if (usable(curve.rows).size() < (study.target ? 2U : 3U)) return std::nullopt;
    return fmt::format("{}: the bias is too small beside its error to give an order; take larger steps or a longer run",
                       curve.name);
  }
  constexpr double slack = 0.1;
  const double theory = curve.theoretical_order;
  if (curve.order->low - slack <= theory && theory <= curve.order->high + slack) return std::nullopt;
  return fmt::format("{}: the slope {:.2f} is not yet asymptotic: the order as h → 0 is {}. {}", curve.name,
                     curve.order->order, curve.theoretical_order,
                     study.remembers_start ? "Memory of the start can cause this" : "Take smaller steps to see it");
}

std::optional<std::string> recommendation_warning(const Study& study, const Curve& curve) {
  if (study.remembers_start) {
    return fmt::format("{}: no step size is recommended, since the estimates hold memory of the start", curve.name);
  }
  if (!curve.recommendation) return fmt::format("{}: these rows cannot support a recommendation", curve.name);
  if (!curve.recommendation->noise_limited) return std::nullopt;
  return fmt::format("{}: sampling error, more than bias, limits the recommended h; more --trajectories may raise it",
                     curve.name);
}

}  // namespace

double gradients_per_step(const Model& model, const Scheme& scheme, double h, std::uint64_t seed, std::uint64_t steps) {
  Chain chain(model, {.seed = derive_seed(seed, "cost")});
  chain.advance(scheme, h);
  const std::uint64_t before = chain.gradient_evaluations();
  chain.advance(scheme, h, steps);
  return static_cast<double>(chain.gradient_evaluations() - before) / static_cast<double>(steps);
}

std::optional<verify::OrderFit> order_from_differences(const std::vector<Row>& rows) {
  const std::vector<Row> points = usable(rows);
  if (points.size() < 3) return std::nullopt;
  constexpr int per_unit = 200;
  std::vector<std::pair<double, LinearFit>> profile;
  for (int n = per_unit / 20; n <= 10 * per_unit; ++n) {
    const double order = static_cast<double>(n) / per_unit;
    auto fit = fit_powers(points, {0, order}, *points[0].estimate);
    if (!fit) return std::nullopt;
    profile.emplace_back(order, std::move(*fit));
  }
  const auto chi_square = [](const auto& entry) { return entry.second.chi_square; };
  const auto best = std::ranges::min(profile, {}, chi_square);
  constexpr double chi_square_95 = 3.841458820694124;
  const double ceiling = chi_square(best) + chi_square_95 * excess_variance(best.second, points.size() - 1);
  if (chi_square(profile.front()) <= ceiling || chi_square(profile.back()) <= ceiling) return std::nullopt;
  std::erase_if(profile, [&](const auto& entry) { return chi_square(entry) > ceiling; });
  const double largest = std::ranges::max(points, {}, &Row::h).h;
  return verify::OrderFit{best.first, profile.front().first - 0.5 / per_unit, profile.back().first + 0.5 / per_unit,
                          best.second.coefficients[1] / std::pow(largest, best.first)};
}

std::optional<verify::OrderFit> fitted_order(const Study& study, const Curve& curve) {
  if (!study.target) return order_from_differences(curve.rows);
  std::vector<verify::BiasPoint> points;
  for (const Row& row : usable(curve.rows)) points.push_back({row.h, *study.bias(row), row.error});
  return verify::fit_order(points);
}

std::optional<Recommendation> recommend(const Study& study, const Curve& curve, double tolerance) {
  std::vector<Row> rows = usable(curve.rows);
  std::erase_if(rows, [&](const Row& row) { return row.h >= curve.stability_limit; });
  if (rows.empty()) return std::nullopt;
  Vector powers{static_cast<double>(curve.theoretical_order)};
  if (!study.target) powers.push_back(0);
  // A palindrome's bias has only even powers.
  if (rows.size() > powers.size()) powers.push_back(powers[0] + (curve.scheme.is_langevin() ? 1 : 2));
  const auto fit = fit_powers(rows, powers, study.target.value_or(*rows[0].estimate));
  if (!fit) return std::nullopt;

  const double largest = std::ranges::max(rows, {}, &Row::h).h;
  const auto at = [&](double h) { return predict(*fit, powers, h / largest, excess_variance(*fit, rows.size())); };
  // Upwards, since the bias can change sign and so meet the tolerance again by accident.
  double h = 0;
  for (int n = 20'000; n >= 0; --n) {
    const double next = largest * std::pow(0.999, n);
    if (!(at(next).bound() <= tolerance)) break;
    h = next;
  }
  if (h == 0) return std::nullopt;
  if (h < largest) h = round_down_to_two_digits(h);
  return Recommendation{
      .h = h,
      .bias_bound = at(h).bound(),
      .gradients_per_time =
          curve.steps_per_h * gradients_per_step(study.file.model, curve.scheme, h, study.settings.seed) / h,
      .extrapolated = h < std::ranges::min(rows, {}, &Row::h).h,
      .largest_tried = h == largest,
      .noise_limited = h < largest && 2 * at(h).error > std::abs(at(h).bias)};
}

void interpret(Study& study) {
  for (Curve& curve : study.curves) {
    curve.order = fitted_order(study, curve);
    study.add_warning(order_warning(study, curve));
    if (!study.settings.tolerance) continue;
    if (!study.remembers_start) curve.recommendation = recommend(study, curve, *study.settings.tolerance);
    study.add_warning(recommendation_warning(study, curve));
  }
}

}  // namespace shmc::study
